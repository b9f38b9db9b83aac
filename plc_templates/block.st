{{ header }}

FUNCTION_BLOCK {{ block.name }}
{%- include "declarations.st" %}

{{ block.body }}

END_FUNCTION_BLOCK
