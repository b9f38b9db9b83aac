
(* The room of a plane: how far the admitted cost pays for moving it away from the root. *)
FOR lp_j := 0 TO {{ last_plane }} DO
    lp_room[lp_j] := lp_max_span;
END_FOR;
FOR lp_iteration := 1 TO {{ outputs }} DO
    lp_j := {{ outputs }} - lp_iteration;
    lp_best_price := 0;
    FOR lp_pass := 0 TO 1 DO
        lp_way := DINT_TO_LINT(1 - 2 * lp_pass);
        {% call shared::price() %}{% endcall %}
        IF lp_holds AND ((lp_best_price = 0) OR (lp_price < lp_best_price)) THEN lp_best_price := lp_price; END_IF;
    END_FOR;
    lp_size := lp_max_span;
    IF lp_best_price > 0 THEN
        lp_gap := (lp_ceiling - lp_root_cost) / lp_best_price;
        {% call shared::height("lp_sum", "lp_k", "lp_edge[lp_j, lp_i]") %}{% endcall %}
        lp_a := lp_length(lp_value := lp_gap) - 30;
        lp_b := lp_length(lp_value := lp_sum) - 30;
        lp_size := lp_shrink(lp_value := lp_gap, lp_bits := lp_a);
        lp_size := lp_size * lp_shrink(lp_value := ABS(lp_sum), lp_bits := lp_b);
        lp_size := lp_shrink(lp_value := lp_size, lp_bits := MIN(MAX(32 - lp_a - lp_b, 0), 62));
    END_IF;
    lp_room[lp_k] := MIN(lp_size, lp_max_span);
END_FOR;

(* The shape measures steps so that the nearly cheapest points form a ball. The cuts start as the axes. *)
FOR lp_j := 0 TO {{ last }} DO
    FOR lp_i := 0 TO {{ last }} DO
        lp_shape[lp_j, lp_i] := 0;
        lp_normal[{{ outputs }} + lp_j, lp_i] := lp_normal[lp_j, lp_i];
    END_FOR;
    lp_norm[{{ outputs }} + lp_j] := 1;
    lp_size := MIN(lp_room[lp_j], (lp_ceiling - lp_root_cost) / 16 / lp_weight[lp_j]);
    lp_size := MIN(lp_size, MIN(lp_hi[lp_j] - lp_lo[lp_j], 256));
    lp_shape[lp_j, lp_j] := LINT#262144 / MAX(2 * lp_size + 1, 1);
END_FOR;
FOR lp_plane := {{ first_row }} TO {{ last_plane }} DO
    IF lp_plane >= lp_planes THEN EXIT; END_IF;
    (* Two opposite rows leave no more room than lies between them. *)
    lp_size := lp_room[lp_plane];
    FOR lp_j := {{ first_row }} TO {{ last_plane }} DO
        IF lp_j >= lp_plane THEN EXIT; END_IF;
        lp_holds := TRUE;
        FOR lp_i := 0 TO {{ last }} DO
            lp_holds := lp_holds AND (lp_normal[lp_j, lp_i] + lp_normal[lp_plane, lp_i] = 0);
        END_FOR;
        IF lp_holds THEN lp_size := MIN(lp_size, lp_bound[lp_plane] + lp_bound[lp_j]); END_IF;
    END_FOR;
    lp_scale := MIN(LINT#262144 / MAX(2 * lp_size + 1, 1), 4 * lp_max_coefficient / lp_norm[lp_plane]);
    IF lp_scale > 0 THEN
        FOR lp_i := 0 TO {{ last }} DO
            lp_shape[{{ outputs }}, lp_i] := lp_scale * lp_normal[lp_plane, lp_i];
        END_FOR;
        FOR lp_j := 0 TO {{ last }} DO
            {% call shared::reflect("lp_j", outputs) %}{% endcall %}
        END_FOR;
    END_IF;
END_FOR;

(* Turn the cuts to where those points lie thinnest, by Lenstra, Lenstra and Lovasz's reduction. *)
lp_k := 1;
FOR lp_iteration := 1 TO {{ 64 * outputs }} DO
    IF lp_k > {{ last }} THEN EXIT; END_IF;
    FOR lp_pass := 1 TO {{ outputs }} DO
        IF lp_pass > lp_k THEN EXIT; END_IF;
        lp_j := lp_k - lp_pass;
        lp_a := 2 * lp_shape[lp_j, lp_k] + lp_shape[lp_j, lp_j];
        lp_scale := lp_floor_div(lp_value := lp_a, lp_divisor := 2 * MAX(lp_shape[lp_j, lp_j], 1));
        (* Add that multiple of one cut to another, unless it would grow too large. *)
        lp_holds := lp_scale <> 0;
        lp_sum := 0;
        lp_size := 0;
        FOR lp_i := 0 TO {{ last }} DO
            lp_a := lp_normal[{{ outputs }} + lp_j, lp_i] + lp_scale * lp_normal[{{ outputs }} + lp_k, lp_i];
            lp_holds := lp_holds AND (ABS(lp_a) <= lp_max_coefficient);
            IF NOT lp_holds THEN EXIT; END_IF;
            lp_rounded[lp_i] := lp_a;
            lp_sum := lp_sum + ABS(lp_a);
            lp_size := lp_size + ABS(lp_a) * (lp_hi[lp_i] - lp_lo[lp_i]);
        END_FOR;
        IF lp_holds AND (lp_size <= lp_max_span) THEN
            lp_norm[{{ outputs }} + lp_j] := lp_sum;
            lp_largest_norm := MAX(lp_largest_norm, lp_sum);
            FOR lp_i := 0 TO {{ last }} DO
                lp_normal[{{ outputs }} + lp_j, lp_i] := lp_rounded[lp_i];
                lp_a := lp_shape[lp_i, lp_k] - lp_scale * lp_shape[lp_i, lp_j];
                lp_shape[lp_i, lp_k] := MIN(MAX(lp_a, -lp_max_factor), lp_max_factor);
            END_FOR;
        END_IF;
    END_FOR;
    lp_j := lp_k - 1;
    lp_a := lp_shape[lp_j, lp_j] * lp_shape[lp_j, lp_j];
    lp_b := lp_shape[lp_j, lp_k] * lp_shape[lp_j, lp_k] + lp_shape[lp_k, lp_k] * lp_shape[lp_k, lp_k];
    IF lp_b < lp_a - lp_a / 8 THEN
        lp_plane := {{ outputs }} + lp_k;
        {% call shared::swap("lp_norm[lp_plane - 1]", "lp_norm[lp_plane]") %}{% endcall %}
        FOR lp_i := 0 TO {{ last }} DO
            {% call shared::swap("lp_normal[lp_plane - 1, lp_i]", "lp_normal[lp_plane, lp_i]") %}{% endcall %}
            {% call shared::swap("lp_shape[lp_i, lp_j]", "lp_shape[lp_i, lp_k]") %}{% endcall %}
        END_FOR;
        {% call shared::reflect("lp_j", "lp_k") %}{% endcall %}
        lp_k := MAX(lp_j, 1);
    ELSE
        lp_k := lp_k + 1;
    END_IF;
END_FOR;
