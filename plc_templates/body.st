{%- if !restart.is_empty() -%}
IF {{ reset }} THEN
{{ restart }}
END_IF;

{% endif -%}
{%- if !entries.is_empty() -%}
(* ==== Inputs and proposals, counted in steps and clamped to their ranges ==== *)
{%- if rounds %}
(* A real goes to the nearest step. Adding 2^-50 of it sends a decimal tie away from zero, and
   the test after the conversion gives the same result whether a PLC rounds or truncates. *)
{%- endif %}
{% for entry in entries %}
{{ entry }}
{% endfor %}
{% endif -%}
{%- if !logic.is_empty() -%}
(* ==== The shield; from here on, numbers count steps ==== *)

{{ logic }}

{% endif -%}
(* ==== Outputs ==== *)

{{ outputs }}
{%- if !advance.is_empty() %}

(* ==== The state for the next step ==== *)

IF NOT {{ reset }} THEN
{{ advance }}
END_IF;
{%- endif %}
