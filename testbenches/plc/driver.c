/* Calls a function block that matiec has compiled, once for each record on standard input.
 * A record holds a word for each input; the reply holds a word for each output. */
#include "iec_std_lib.h"

TIME __CURRENT_TIME;
BOOL __DEBUG;

#include "POUS.h"
#include "POUS.c"

typedef union {
    int64_t whole;
    double real;
} word;

static {{ block }} block;

int main(void) {
    word in[{{ inputs.len() }}], out[{{ outputs.len() }}];
    {{ block }}_init__(&block, 0);
    while (fread(in, sizeof in, 1, stdin) == 1) {
{%- for (name, member) in inputs %}
        block.{{ name }}.value = in[{{ loop.index0 }}].{{ member }};
{%- endfor %}
        {{ block }}_body__(&block);
{%- for (name, member) in outputs %}
        out[{{ loop.index0 }}].{{ member }} = block.{{ name }}.value;
{%- endfor %}
        if (fwrite(out, sizeof out, 1, stdout) != 1) return 1;
    }
    return fflush(stdout) != 0;
}
