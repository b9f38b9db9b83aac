{#- ST has no subroutines that share variables, so these are written out where they are used. -#}

{#- The left side of a plane at the point, or its slope along edge `lp_j`. -#}
{%- macro height(target, plane, vector) -%}
{{ target }} := 0;
FOR lp_i := 0 TO {{ last }} DO
    {{ target }} := {{ target }} + lp_normal[{{ plane }}, lp_i] * {{ vector }};
END_FOR;
{%- endmacro -%}

{%- macro keep_if_safe() -%}
FOR lp_j := {{ first_row }} TO {{ last_plane }} DO
    IF NOT lp_holds OR (lp_j >= lp_planes) THEN EXIT; END_IF;
    {% call height("lp_sum", "lp_j", "lp_rounded[lp_i]") %}{% endcall %}
    lp_holds := lp_sum <= lp_bound[lp_j];
END_FOR;
IF lp_holds THEN
    FOR lp_i := 0 TO {{ last }} DO
        lp_answer[lp_i] := lp_target[lp_i] + lp_rounded[lp_i];
    END_FOR;
END_IF;
{%- endmacro -%}

{%- macro save_vertex() -%}
FOR lp_j := 0 TO {{ last }} DO
    lp_saved_point[lp_depth, lp_j] := lp_point[lp_j];
    lp_saved_on[lp_depth, lp_j] := lp_on[lp_j];
    lp_saved_seat[lp_depth, lp_j] := lp_seat[lp_j];
    lp_saved_side[lp_depth, lp_j] := lp_side[lp_j];
    FOR lp_i := 0 TO {{ last }} DO
        lp_saved_edge[lp_depth, lp_j, lp_i] := lp_edge[lp_j, lp_i];
    END_FOR;
END_FOR;
{%- endmacro -%}

{%- macro load_vertex() -%}
FOR lp_j := 0 TO {{ last }} DO
    lp_point[lp_j] := lp_saved_point[lp_depth, lp_j];
    lp_on[lp_j] := lp_saved_on[lp_depth, lp_j];
    lp_seat[lp_j] := lp_saved_seat[lp_depth, lp_j];
    lp_side[lp_j] := lp_saved_side[lp_depth, lp_j];
    FOR lp_i := 0 TO {{ last }} DO
        lp_edge[lp_j, lp_i] := lp_saved_edge[lp_depth, lp_j, lp_i];
    END_FOR;
END_FOR;
{%- endmacro -%}

{%- macro price() -%}
(* The price of following the edge that way; 0 if its plane does not allow it. *)
lp_k := lp_on[lp_j];
lp_heading := 0;
IF lp_k >= {{ outputs }} THEN
    lp_holds := (lp_k >= {{ first_row }}) AND (lp_way > 0);
ELSIF (lp_edge[lp_j, lp_k] > 0) XOR (lp_way < 0) THEN
    lp_heading := 1;
    lp_holds := lp_seat[lp_j] < lp_hi[lp_k] * lp_one_step;
ELSE
    lp_heading := -1;
    lp_holds := lp_seat[lp_j] > lp_lo[lp_k] * lp_one_step;
END_IF;
lp_price := 0;
IF lp_holds THEN
    FOR lp_i := 0 TO {{ last }} DO
        lp_a := lp_side[lp_i];
        IF (lp_i = lp_k) AND (lp_seat[lp_j] = 0) THEN lp_a := lp_heading; END_IF;
        lp_price := lp_price + lp_way * lp_a * lp_weight[lp_i] * lp_edge[lp_j, lp_i];
    END_FOR;
    lp_price := MAX(lp_price, 0) / LINT#268435456 + 1;
END_IF;
{%- endmacro -%}

{%- macro reflect(upper, lower) -%}
(* Mix two lines, keeping every column's length, so that the second has 0 on the first's diagonal. *)
lp_a := lp_shape[{{ upper }}, {{ upper }}];
lp_b := lp_shape[{{ lower }}, {{ upper }}];
lp_size := lp_root(lp_value := lp_a * lp_a + lp_b * lp_b);
IF lp_size > 0 THEN
    FOR lp_i := 0 TO {{ last }} DO
        lp_sum := lp_a * lp_shape[{{ upper }}, lp_i] + lp_b * lp_shape[{{ lower }}, lp_i];
        lp_gap := lp_b * lp_shape[{{ upper }}, lp_i] - lp_a * lp_shape[{{ lower }}, lp_i];
        lp_shape[{{ upper }}, lp_i] := MIN(MAX(lp_sum / lp_size, -lp_max_factor), lp_max_factor);
        lp_shape[{{ lower }}, lp_i] := MIN(MAX(lp_gap / lp_size, -lp_max_factor), lp_max_factor);
    END_FOR;
END_IF;
{%- endmacro -%}

{%- macro swap(first, second) -%}
lp_a := {{ first }};
{{ first }} := {{ second }};
{{ second }} := lp_a;
{%- endmacro -%}
