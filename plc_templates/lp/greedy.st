(* Meet the first violated row, by moving the outputs that do most for their cost. *)
lp_first_row := -1;
FOR lp_j := {{ first_row }} TO {{ last_plane }} DO
    IF lp_j >= lp_planes THEN EXIT; END_IF;
    {% call shared::height("lp_sum", "lp_j", "lp_target[lp_i]") %}{% endcall %}
    lp_bound[lp_j] := MIN(MAX(lp_bound[lp_j] - lp_sum, -2 * lp_max_span), 2 * lp_max_span);
    IF (lp_first_row < 0) AND (lp_bound[lp_j] < 0) THEN lp_first_row := lp_j; END_IF;
END_FOR;
lp_gap := 0;
lp_leaving := 0;
FOR lp_i := 0 TO {{ last }} DO
    lp_rounded[lp_i] := 0;
END_FOR;
IF lp_first_row >= 0 THEN
    lp_gap := -lp_bound[lp_first_row];
    FOR lp_i := 0 TO {{ last }} DO
        lp_slope[lp_i] := ABS(lp_normal[lp_first_row, lp_i]);
    END_FOR;
    FOR lp_pass := 0 TO {{ last }} DO
        lp_size := 0;
        lp_price := 1;
        FOR lp_i := 0 TO {{ last }} DO
            IF lp_slope[lp_i] * lp_price > lp_size * lp_weight[lp_i] THEN
                lp_leaving := lp_i;
                lp_size := lp_slope[lp_i];
                lp_price := lp_weight[lp_i];
            END_IF;
        END_FOR;
        IF lp_size = 0 THEN EXIT; END_IF;
        lp_slope[lp_leaving] := 0;
        lp_a := (lp_gap + lp_size - 1) / lp_size;
        IF lp_normal[lp_first_row, lp_leaving] > 0 THEN lp_a := -lp_a; END_IF;
        lp_rounded[lp_leaving] := MIN(MAX(lp_a, lp_lo[lp_leaving]), lp_hi[lp_leaving]);
        lp_gap := lp_gap - ABS(lp_rounded[lp_leaving]) * lp_size;
        IF lp_gap <= 0 THEN EXIT; END_IF;
    END_FOR;
    (* That row alone may show that no point is a grain cheaper. *)
    lp_holds := lp_gap <= 0;
    IF lp_holds THEN lp_holds := -lp_gap * lp_price < lp_grain * lp_size; END_IF;
END_IF;
{% call shared::keep_if_safe() %}{% endcall %}
