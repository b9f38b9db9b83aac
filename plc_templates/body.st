{%- if !restart.is_empty() -%}
(* ==== Reset: forget every open obligation ==== *)

IF {{ reset }} THEN
{{ restart }}
END_IF;

{% endif -%}
{%- if !signals.is_empty() -%}
(* ==== Inputs and proposals, counted in steps and clamped to their ranges ==== *)
{%- if rounds %}
(* A real goes to the nearest step. Adding 2^-50 of it sends a decimal tie away from zero, and
   the test after the conversion gives the same result whether a PLC rounds or truncates. *)
{%- endif %}

{{ signals }}

{% endif -%}
{%- if !decisions.is_empty() -%}
(* ==== The shield. Numbers count steps; a timer counts scans down to -1, where it rests ==== *)

{{ decisions }}

{% endif -%}
(* ==== Outputs ==== *)

{{ outputs }}
{%- if !advance.is_empty() %}

(* ==== The state for the next step ==== *)
(* The order matters: what reads another's old value comes before it. *)

IF NOT {{ reset }} THEN
{{ advance }}
END_IF;
{%- endif %}
