{{ header }}
{%- for unit in block.units %}

{{ unit.keyword() }} {{ unit.name }}{% if let Some(result) = unit.result %} : {{ result }}{% endif %}
{%- include "declarations.st" %}

{{ unit.body }}

END_{{ unit.keyword() }}
{%- endfor %}
