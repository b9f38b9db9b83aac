{% for line in introduction -%}
{{ line }}
{% endfor %}
`default_nettype none
{% if is_renamed %}
// The spec's name is reserved here, so the module's name differs from the file's.
/* verilator lint_off DECLFILENAME */
{%- endif %}
module {{ name }} (
    input  wire clk,
    input  wire rst,
    input  wire en,
{%- for line in ports %}
    {{ line }}
{%- endfor %}
);
{%- if !registers.is_empty() || !lines.is_empty() %}
{% endif %}
{%- for register in registers %}
{%- for line in register.comment %}
    {{ line }}
{%- endfor %}
    reg {{ register.shape.declaration() }}{{ register.name }};
{%- endfor %}
{%- for line in lines %}
{%- for text in line.end.comment %}
    {{ text }}
{%- endfor %}
    reg {{ line.end.shape.declaration() }}{{ line.end.name }};
{%- endfor %}
{%- for line in body %}
{% if !line.is_empty() %}    {{ line }}{% endif %}
{%- endfor %}
{%- if !registers.is_empty() %}

    always @(posedge clk)
        if (rst) begin
{%- for register in registers %}
            {{ register.name }} <= {{ register.init }};
{%- endfor %}
        end else if (en) begin
{%- for register in registers %}
{%- for line in register.update() %}
            {{ line }}
{%- endfor %}
{%- endfor %}
        end
{%- endif %}
{%- for line in lines %}

{% include "delay_line.v" %}
{%- endfor %}
{%- if !unused.is_empty() %}

    // Nothing needs these bits; this tells lint tools so.
{%- for line in unused %}
    {{ line }}
{%- endfor %}
{%- endif %}
{{- functions }}
endmodule

`default_nettype wire
