(* Read the sensors and run the controller here; its outputs are the proposals. *)

{{ instance }}(
{%- for input in inputs %}
    {{ input.name }} := {{ input.name }}{% if !loop.last %},{% endif %}
{%- endfor %});
{%- for output in outputs %}
{{ output.name }} := {{ instance }}.{{ output.name }};
{%- endfor %}

(* Drive the actuators from the emitted values here. *)
