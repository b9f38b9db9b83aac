{%- if let Some(real) = rounding -%}
{{ real.missing }} := {{ real.is_nan }};
IF {{ real.missing }} THEN
    {{ real.scaled }} := {{ real.lowest }};
ELSIF {{ pin }} < {{ real.fences[0] }} THEN
    {{ real.scaled }} := {{ real.fence_steps[0] }};
ELSIF {{ pin }} > {{ real.fences[1] }} THEN
    {{ real.scaled }} := {{ real.fence_steps[1] }};
ELSE
    {{ real.scaled }} := {{ real.in_steps }};
END_IF;
{{ real.rounded }} := ABS({{ real.scaled }}) + ABS({{ real.scaled }}) / LREAL#33554432.0 / LREAL#33554432.0 + LREAL#0.5;
{{ steps.name }} := LREAL_TO_{{ steps.ty }}({{ real.rounded }});
IF {{ steps.ty }}_TO_LREAL({{ steps.name }}) > {{ real.rounded }} THEN {{ steps.name }} := {{ steps.name }} - {{ real.one }}; END_IF;
IF {{ real.scaled }} < LREAL#0.0 THEN {{ steps.name }} := -{{ steps.name }}; END_IF;
{% else -%}
{{ steps.name }} := {{ raw }};
{% endif -%}
{{ clamped }} := ({{ steps.name }} < {{ ends[0] }}) OR ({{ steps.name }} > {{ ends[1] }});
{{ steps.name }} := MIN(MAX({{ steps.name }}, {{ ends[0] }}), {{ ends[1] }});
