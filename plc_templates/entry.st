{%- if let Some(real) = rounding -%}
{{ real.missing }} := {{ real.is_nan }};
IF {{ real.missing }} THEN
    {{ steps.name }} := {{ ends[0] }};
ELSIF {{ pin }} < {{ real.fences[0] }} THEN
    {{ steps.name }} := {{ real.fence_steps[0] }};
ELSIF {{ pin }} > {{ real.fences[1] }} THEN
    {{ steps.name }} := {{ real.fence_steps[1] }};
ELSE
    {{ real.rounded }} := {{ real.magnitude }};
    {{ real.rounded }} := {{ real.rounded }} + {{ real.rounded }} / LREAL#33554432.0 / LREAL#33554432.0 + LREAL#0.5;
    {{ steps.name }} := LREAL_TO_{{ steps.ty }}({{ real.rounded }});
    IF {{ steps.ty }}_TO_LREAL({{ steps.name }}) > {{ real.rounded }} THEN {{ steps.name }} := {{ steps.name }} - {{ real.one }}; END_IF;
    IF {{ pin }} < LREAL#0.0 THEN {{ steps.name }} := -{{ steps.name }}; END_IF;
END_IF;
{% else -%}
{{ steps.name }} := {{ raw }};
{% endif -%}
{{ clamped }} := ({{ steps.name }} < {{ ends[0] }}) OR ({{ steps.name }} > {{ ends[1] }});
{{ steps.name }} := MIN(MAX({{ steps.name }}, {{ ends[0] }}), {{ ends[1] }});
