(* No plane is violated: keep the nearest grid point, if it is cheaper and meets every row exactly. *)
lp_cost := lp_best_cost;
IF lp_plane < 0 THEN
    lp_cost := 0;
    FOR lp_i := 0 TO {{ last }} DO
        lp_cost := lp_cost + lp_weight[lp_i] * (ABS(lp_point[lp_i]) / (lp_one_step / 16));
    END_FOR;
    (* Around the root, try others too: each bit of the pass rounds one more coordinate the other way. *)
    FOR lp_pass := 0 TO 7 DO
        IF (lp_pass > 0) AND ((lp_stage > 0) OR (lp_cost + lp_least_gain > lp_best_cost)) THEN EXIT; END_IF;
        lp_k := lp_pass;
        lp_size := 0;
        FOR lp_i := 0 TO {{ last }} DO
            lp_a := lp_floor_div(lp_value := lp_point[lp_i] + lp_one_step / 2, lp_divisor := lp_one_step);
            lp_gap := lp_point[lp_i] - lp_a * lp_one_step;
            IF ABS(lp_gap) > 8 THEN
                IF lp_k MOD 2 = 1 THEN lp_a := lp_a + lp_gap / ABS(lp_gap); END_IF;
                lp_k := lp_k / 2;
            END_IF;
            lp_rounded[lp_i] := MIN(MAX(lp_a, lp_lo[lp_i]), lp_hi[lp_i]);
            lp_size := lp_size + 16 * lp_weight[lp_i] * ABS(lp_rounded[lp_i]);
        END_FOR;
        IF lp_k <> 0 THEN EXIT; END_IF;
        lp_holds := lp_size < lp_best_cost;
        {% call shared::keep_if_safe() %}{% endcall %}
        IF lp_holds THEN lp_best_cost := lp_size; END_IF;
    END_FOR;
END_IF;

(* The point is the cheapest under the fixed cuts, or there is none: go deeper, or on to the next value. *)
IF lp_best_slope = 0 THEN
    lp_holds := lp_stage = 0;
    IF lp_stage = 0 THEN
        lp_root_cost := lp_cost;
    ELSIF (lp_cost + lp_least_gain > lp_best_cost) OR (lp_cost > lp_ceiling) THEN
        IF lp_iteration = lp_work THEN EXIT; END_IF;
        (* Cost is convex, so values further out are no better. *)
        IF lp_went_up[lp_depth] THEN lp_up_open[lp_depth] := FALSE; ELSE lp_down_open[lp_depth] := FALSE; END_IF;
    ELSE
        (* Fix the last free cut that is not whole here. *)
        FOR lp_j := 1 TO {{ outputs }} DO
            lp_k := {{ first_row }} - lp_j;
            IF NOT lp_is_fixed[lp_k] THEN
                {% call shared::height("lp_sum", "lp_k", "lp_point[lp_i]") %}{% endcall %}
                lp_gap := lp_sum - lp_shrink(lp_value := lp_sum, lp_bits := 20) * lp_one_step;
                lp_holds := ABS(lp_gap) > 8 * lp_norm[lp_k];
            END_IF;
            IF lp_holds THEN
                lp_is_fixed[lp_k] := TRUE;
                lp_depth := lp_depth + 1;
                lp_cut[lp_depth] := lp_k;
                lp_parent_cost[lp_depth] := lp_cost;
                lp_centre[lp_depth] := lp_sum;
                lp_below[lp_depth] := lp_floor_div(lp_value := lp_sum, lp_divisor := lp_one_step);
                lp_above[lp_depth] := lp_below[lp_depth] + 1;
                lp_down_open[lp_depth] := TRUE;
                lp_up_open[lp_depth] := TRUE;
                EXIT;
            END_IF;
        END_FOR;
    END_IF;
    IF lp_holds THEN
        {% call shared::save_vertex() %}{% endcall %}
    END_IF;
    (* Back up to a cut that has a value worth trying. *)
    FOR lp_j := 1 TO {{ outputs }} DO
        IF lp_depth = 0 THEN EXIT; END_IF;
        lp_holds := lp_down_open[lp_depth] OR lp_up_open[lp_depth];
        IF lp_is_narrow AND (lp_above[lp_depth] - lp_below[lp_depth] > 2) THEN lp_holds := FALSE; END_IF;
        IF lp_holds AND (lp_parent_cost[lp_depth] + lp_least_gain <= lp_best_cost) THEN EXIT; END_IF;
        lp_is_fixed[lp_cut[lp_depth]] := FALSE;
        lp_depth := lp_depth - 1;
    END_FOR;
    IF lp_depth = 0 THEN
        lp_is_complete := (lp_stage > 0) OR (lp_plane < 0);
        EXIT;
    END_IF;
    lp_holds := (lp_below[lp_depth] + lp_above[lp_depth]) * lp_one_step < 2 * lp_centre[lp_depth];
    lp_went_up[lp_depth] := lp_up_open[lp_depth] AND (lp_holds OR NOT lp_down_open[lp_depth]);
    IF lp_went_up[lp_depth] THEN
        lp_bound[lp_cut[lp_depth]] := lp_above[lp_depth];
        lp_above[lp_depth] := lp_above[lp_depth] + 1;
    ELSE
        lp_bound[lp_cut[lp_depth]] := lp_below[lp_depth];
        lp_below[lp_depth] := lp_below[lp_depth] - 1;
    END_IF;
    lp_least_gain := MIN(lp_least_gain + lp_least_gain / 8, lp_enough_gain);
    {% call shared::load_vertex() %}{% endcall %}
END_IF;
