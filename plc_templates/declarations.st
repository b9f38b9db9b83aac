{%- for (keyword, _, variables) in block.sections() %}
{{ keyword }}
{%- for variable in variables %}
    {{ variable.declaration() }}
{%- endfor %}
END_VAR
{%- endfor %}
