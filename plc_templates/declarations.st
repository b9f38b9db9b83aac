{%- for (keyword, _, variables) in unit.sections() %}
{{ keyword }}
{%- for variable in variables %}
{%- if let Some(heading) = variable.heading %}
{%- if !loop.first %}
{% endif %}
    (* -- {{ heading }} *)
{%- endif %}
    {{ variable.declaration() }}
{%- endfor %}
END_VAR
{%- endfor %}
