(* Slide the point along each edge onto that edge's plane; later passes take out rounding errors. *)
FOR lp_pass := 1 TO 3 DO
    lp_holds := TRUE;
    FOR lp_j := 0 TO {{ last }} DO
        {% call shared::height("lp_sum", "lp_on[lp_j]", "lp_point[lp_i]") %}{% endcall %}
        lp_gap := lp_seat[lp_j] - lp_sum;
        IF ABS(lp_gap) > lp_norm[lp_on[lp_j]] THEN
            lp_holds := FALSE;
            {% call shared::height("lp_sum", "lp_on[lp_j]", "lp_edge[lp_j, lp_i]") %}{% endcall %}
            lp_a := lp_length(lp_value := lp_gap) - 30;
            lp_b := lp_length(lp_value := lp_sum) - 30;
            lp_size := 0;
            IF lp_sum <> 0 THEN
                lp_size := lp_shrink(lp_value := lp_gap, lp_bits := lp_a) * lp_max_factor;
                lp_size := lp_size / lp_shrink(lp_value := lp_sum, lp_bits := lp_b);
            END_IF;
            lp_scale := MIN(MAX(30 + lp_b - lp_a, 0), 62);
            (* A vertex may lie so far out that a height would overflow; the point then lags. *)
            lp_furthest := lp_power(lp_bits := 59 - lp_length(lp_value := lp_largest_norm));
            FOR lp_i := 0 TO {{ last }} DO
                IF lp_edge[lp_j, lp_i] <> 0 THEN
                    lp_a := lp_shrink(lp_value := lp_size * lp_edge[lp_j, lp_i], lp_bits := lp_scale);
                    lp_b := MAX((lp_hi[lp_i] - lp_lo[lp_i] + 1) * 4 * lp_one_step, lp_furthest);
                    lp_point[lp_i] := MIN(MAX(lp_point[lp_i] + lp_a, -lp_b), lp_b);
                END_IF;
            END_FOR;
        END_IF;
    END_FOR;
    IF lp_holds THEN EXIT; END_IF;
END_FOR;

(* Find the plane that the point is furthest beyond, if any: first among the axes. *)
lp_plane := -1;
lp_furthest := 8;
FOR lp_i := 0 TO {{ last }} DO
    IF lp_side[lp_i] > 0 THEN
        lp_a := MIN(MAX(lp_point[lp_i], 0), lp_hi[lp_i] * lp_one_step);
    ELSE
        lp_a := MIN(MAX(lp_point[lp_i], lp_lo[lp_i] * lp_one_step), 0);
    END_IF;
    IF ABS(lp_point[lp_i] - lp_a) > lp_furthest THEN
        lp_plane := lp_i;
        lp_new_seat := lp_a;
        lp_furthest := ABS(lp_point[lp_i] - lp_a);
    END_IF;
END_FOR;
IF (lp_stage = 0) AND (lp_iteration = 1) THEN
    lp_plane := lp_first_row;
    lp_new_seat := lp_bound[lp_plane] * lp_one_step;
ELSIF lp_plane < 0 THEN
    FOR lp_j := {{ outputs }} TO {{ last_plane }} DO
        IF lp_j >= lp_planes THEN EXIT; END_IF;
        IF lp_is_fixed[lp_j] OR (lp_j >= {{ first_row }}) THEN
            {% call shared::height("lp_sum", "lp_j", "lp_point[lp_i]") %}{% endcall %}
            lp_gap := lp_sum - lp_bound[lp_j] * lp_one_step;
            IF lp_j < {{ first_row }} THEN lp_gap := ABS(lp_gap); END_IF;
            IF lp_gap > 8 * lp_norm[lp_j] THEN
                lp_gap := lp_gap / lp_power(lp_bits := lp_length(lp_value := lp_norm[lp_j]) - 1);
                IF lp_gap > lp_furthest THEN
                    lp_plane := lp_j;
                    lp_new_seat := lp_bound[lp_j] * lp_one_step;
                    lp_furthest := lp_gap;
                END_IF;
            END_IF;
        END_IF;
    END_FOR;
END_IF;

(* Take that plane in, for the plane whose edge reaches it most cheaply. *)
lp_best_slope := 0;
IF lp_plane >= 0 THEN
    {% call shared::height("lp_sum", "lp_plane", "lp_point[lp_i]") %}{% endcall %}
    IF lp_sum < lp_new_seat THEN lp_wanted := 1; ELSE lp_wanted := -1; END_IF;
    lp_leaving := -1;
    lp_best_price := 0;
    (* An output that has crossed its target may stay there, at the price of changing sides. *)
    IF lp_plane < {{ outputs }} THEN
        lp_holds := ((lp_wanted < 0) AND (lp_hi[lp_plane] > 0)) OR ((lp_wanted > 0) AND (lp_lo[lp_plane] < 0));
        IF lp_holds AND (lp_side[lp_plane] = lp_wanted) THEN
            lp_best_slope := lp_max_factor / 2;
            lp_best_price := 4 * lp_weight[lp_plane];
        END_IF;
    END_IF;
    FOR lp_j := 0 TO {{ last }} DO
        {% call shared::height("lp_sum", "lp_plane", "lp_edge[lp_j, lp_i]") %}{% endcall %}
        lp_slope[lp_j] := lp_sum;
        IF ABS(lp_sum) > 256 * lp_norm[lp_plane] THEN
            IF lp_sum > 0 THEN lp_way := lp_wanted; ELSE lp_way := -lp_wanted; END_IF;
            {% call shared::price() %}{% endcall %}
            IF (lp_price > 0) AND (lp_best_slope > 0) THEN
                lp_scale := lp_length(lp_value := MAX(ABS(lp_sum), lp_best_slope)) - 30;
                lp_a := lp_price * lp_shrink(lp_value := lp_best_slope, lp_bits := lp_scale);
                lp_holds := lp_a < lp_best_price * lp_shrink(lp_value := ABS(lp_sum), lp_bits := lp_scale);
            END_IF;
            IF lp_holds THEN
                lp_leaving := lp_j;
                lp_best_way := lp_way;
                lp_best_price := lp_price;
                lp_best_slope := ABS(lp_sum);
            END_IF;
        END_IF;
    END_FOR;
    IF lp_leaving >= 0 THEN
        FOR lp_i := 0 TO {{ last }} DO
            lp_edge[lp_leaving, lp_i] := lp_edge[lp_leaving, lp_i] * lp_best_way;
        END_FOR;
        lp_k := lp_on[lp_leaving];
        IF (lp_k < {{ outputs }}) AND (lp_seat[lp_leaving] = 0) THEN
            IF lp_edge[lp_leaving, lp_k] > 0 THEN lp_side[lp_k] := 1; ELSE lp_side[lp_k] := -1; END_IF;
        END_IF;
        lp_on[lp_leaving] := lp_plane;
        lp_seat[lp_leaving] := lp_new_seat;
        (* Level the other edges with the new plane, and bring them back to 30 bits. *)
        FOR lp_j := 0 TO {{ last }} DO
            IF (lp_j <> lp_leaving) AND (lp_slope[lp_j] <> 0) THEN
                lp_scale := lp_length(lp_value := MAX(ABS(lp_slope[lp_j]), lp_best_slope)) - 30;
                lp_a := lp_shrink(lp_value := lp_best_slope, lp_bits := lp_scale);
                lp_b := lp_shrink(lp_value := lp_slope[lp_j] * lp_wanted, lp_bits := lp_scale);
                lp_size := 0;
                FOR lp_i := 0 TO {{ last }} DO
                    lp_edge[lp_j, lp_i] := lp_a * lp_edge[lp_j, lp_i] - lp_b * lp_edge[lp_leaving, lp_i];
                    lp_size := MAX(lp_size, ABS(lp_edge[lp_j, lp_i]));
                END_FOR;
                lp_scale := lp_length(lp_value := lp_size) - 30;
                FOR lp_i := 0 TO {{ last }} DO
                    lp_edge[lp_j, lp_i] := lp_shrink(lp_value := lp_edge[lp_j, lp_i], lp_bits := lp_scale);
                END_FOR;
            END_IF;
        END_FOR;
    ELSIF lp_best_slope > 0 THEN
        lp_side[lp_plane] := -lp_wanted;
    END_IF;
END_IF;
