(* Meet each violated row alone, by moving the outputs that do most for their cost; keep the dearest. *)
lp_cost := 0;
lp_can_meet := TRUE;
FOR lp_i := 0 TO {{ last }} DO
    lp_rounded[lp_i] := 0;
END_FOR;
FOR lp_j := {{ first_row }} TO {{ last_plane }} DO
    IF lp_j >= lp_planes THEN EXIT; END_IF;
    {% call shared::height("lp_sum", "lp_j", "lp_target[lp_i]") %}{% endcall %}
    lp_bound[lp_j] := MIN(MAX(lp_bound[lp_j] - lp_sum, -2 * lp_max_span), 2 * lp_max_span);
    lp_gap := -lp_bound[lp_j];
    lp_sum := 0;
    FOR lp_i := 0 TO {{ last }} DO
        lp_point[lp_i] := 0;
        lp_slope[lp_i] := ABS(lp_normal[lp_j, lp_i]);
    END_FOR;
    FOR lp_pass := 0 TO {{ last }} DO
        IF lp_gap <= 0 THEN EXIT; END_IF;
        lp_size := 0;
        lp_price := 1;
        FOR lp_i := 0 TO {{ last }} DO
            IF lp_slope[lp_i] * lp_price > lp_size * lp_weight[lp_i] THEN
                lp_k := lp_i;
                lp_size := lp_slope[lp_i];
                lp_price := lp_weight[lp_i];
            END_IF;
        END_FOR;
        IF lp_size = 0 THEN EXIT; END_IF;
        lp_slope[lp_k] := 0;
        lp_a := (lp_gap + lp_size - 1) / lp_size;
        IF lp_normal[lp_j, lp_k] > 0 THEN lp_a := -lp_a; END_IF;
        lp_point[lp_k] := MIN(MAX(lp_a, lp_lo[lp_k]), lp_hi[lp_k]);
        lp_gap := lp_gap - ABS(lp_point[lp_k]) * lp_size;
        lp_sum := lp_sum + ABS(lp_point[lp_k]) * lp_price;
    END_FOR;
    IF lp_gap > 0 THEN
        lp_can_meet := FALSE;
    ELSIF lp_sum > lp_cost THEN
        lp_cost := lp_sum;
        lp_first_row := lp_j;
        lp_leaving := lp_k;
        FOR lp_i := 0 TO {{ last }} DO
            lp_rounded[lp_i] := lp_point[lp_i];
        END_FOR;
        (* That row alone may show that no point is a grain cheaper. *)
        lp_holds := -lp_gap * lp_price < lp_grain * lp_size;
    END_IF;
END_FOR;
lp_holds := lp_holds AND lp_can_meet;
{% call shared::keep_if_safe() %}{% endcall %}
