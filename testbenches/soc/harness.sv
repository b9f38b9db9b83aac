// Gives every system the same ports, so that one C++ bench drives them all: a 64-bit word a value.
module harness (
    input  wire clk,
    input  wire rst,
    input  wire start,
    output wire ready,
    output wire done,
    output wire overrun,
    input  wire [63:0] given [0:{{ inputs.len() }}],
    output wire [63:0] answer [0:{{ outputs.len() - 1 }}]
);
{%- for pin in outputs %}
    wire {{ pin.shape.declaration() }}out{{ loop.index0 }};
    assign answer[{{ loop.index0 }}] = 64'(out{{ loop.index0 }});
{%- endfor %}

    {{ top }} #(.DEADLINE({{ self::DEADLINE }})) under_test (
{%- for pin in inputs %}
        .{{ pin.name }}(given[{{ loop.index }}][{{ pin.shape.width - 1 }}:0]),
{%- endfor %}
{%- for pin in outputs %}
        .{{ pin.name }}(out{{ loop.index0 }}),
{%- endfor %}
        .clk(clk), .rst(rst), .start(start), .ready(ready), .done(done), .overrun(overrun)
    );
endmodule
