{%- let value = locals.value.as_str() %}
{%- let limit = locals.limit.as_str() %}
{%- let place = locals.place.as_str() %}
{%- for (shape, name) in comparisons %}
{%- let top = shape.width - 1 %}
{% if loop.first %}
    // The same as {{ value }} <= {{ limit }}. Bit by bit, a constant {{ limit }} folds to a few gates, where the
    // operator would cost a carry chain.
{%- endif %}
    function {{ name }}(input {{ shape.declaration() }}{{ value }}, input {{ shape.declaration() }}{{ limit }});
        integer {{ place }};
        begin
            {{ name }} = 1'b1;
            for ({{ place }} = 0; {{ place }} {% if shape.is_signed %}<{% else %}<={% endif %} {{ top }}; {{ place }} = {{ place }} + 1)
                {{ name }} = {{ limit }}[{{ place }}] ? !{{ value }}[{{ place }}] || {{ name }} : !{{ value }}[{{ place }}] && {{ name }};
{%- if shape.is_signed %}
            {{ name }} = {{ limit }}[{{ top }}] ? {{ value }}[{{ top }}] && {{ name }} : {{ value }}[{{ top }}] || {{ name }};
{%- endif %}
        end
    endfunction
{%- endfor %}
