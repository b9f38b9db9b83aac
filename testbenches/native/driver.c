{%- macro step(suffix, is_real) %}
static void run{{ suffix }}(const union word *given, union word *answer, {{ prefix }}_status *status)
{
    {{ prefix }}_inputs{{ suffix }} inputs;
    {{ prefix }}_outputs{{ suffix }} proposed;
{%- for (holder, field) in interface.fields() %}
    {{ holder }}.{{ field.name }} = given[{{ field.id }}].{% if is_real && field.is_number() %}real{% else %}count{% endif %};
{%- endfor %}
    {{ prefix }}_step{{ suffix }}(&shield, &inputs, &proposed, &proposed, status);
{%- for field in interface.outputs %}
    answer[{{ loop.index0 }}].{% if is_real && field.is_number() %}real{% else %}count{% endif %} = proposed.{{ field.name }};
{%- endfor %}
}
{%- endmacro -%}
// Drives the shield from stimulus.bin and writes its answers to answers.bin, both in 64-bit words.
// A cycle of stimulus is a command, then a word a signal. A reset gets no answer.
#include "{{ prefix }}.h"

enum { RESET = 1, STEP_F64 = 2, SIGNALS = {{ interface.fields().len() }}, OUTPUTS = {{ interface.outputs.len() }} };

union word {
    int64_t count;
    double real;
};

static {{ prefix }}_shield shield;
{% call step("", false) %}{% endcall %}
{% call step("_f64", true) %}{% endcall %}

// These come last, so that their macros cannot meet a signal's name.
#include <stdio.h>
#include <string.h>

int main(void)
{
    union word given[1 + SIGNALS], answer[OUTPUTS + 3];
    {{ prefix }}_status status;
    FILE *stimulus = fopen("stimulus.bin", "rb");
    FILE *answers = fopen("answers.bin", "wb");
    if (!stimulus || !answers) return 1;

    // Noise, so that a field which is not prepared shows as a mismatch.
    memset(&shield, 0xa5, sizeof shield);
    {{ prefix }}_init(&shield);
    while (fread(given, sizeof given, 1, stimulus) == 1) {
        if (given[0].count == RESET) {
            {{ prefix }}_reset(&shield);
            continue;
        }
        (given[0].count == STEP_F64 ? run_f64 : run)(given + 1, answer, &status);
        answer[OUTPUTS].count = status.corrected;
        answer[OUTPUTS + 1].count = status.fault;
        answer[OUTPUTS + 2].count = status.cause;
        if (fwrite(answer, sizeof answer, 1, answers) != 1) return 1;
    }
    return fclose(answers) != 0;
}
