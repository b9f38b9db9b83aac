{%- for (keyword, _, variables) in unit.sections() %}
{{ keyword }}
{%- for variable in variables %}
    {{ variable.declaration() }}
{%- endfor %}
END_VAR
{%- endfor %}
