{%- macro step(method, suffix, is_real) %}
            let inputs = shield::Inputs{{ suffix }} {
{%- for field in interface.inputs %}{% call given(field, is_real) %}{% endcall %}{% endfor %}
            };
            let proposed = shield::Outputs{{ suffix }} {
{%- for field in interface.outputs %}{% call given(field, is_real) %}{% endcall %}{% endfor %}
            };
            let step = shield.{{ method }}(&inputs, &proposed);
{%- for field in interface.outputs %}
            answer(step.outputs.{{ field.name }}{% if field.enumeration.is_some() %}.0{% else if is_real && !field.is_bool %}.to_bits(){% endif %} as i64)?;
{%- endfor %}
            [step.corrected as i64, step.fault as i64, step.cause.0 as i64]
{%- endmacro %}
{%- macro given(field, is_real) %}
                {{ field.name }}:
{%- if let Some((name, _)) = field.enumeration %} shield::{{ name }}(word(1 + {{ field.id }}) as shield::Count),
{%- else if field.is_bool %} word(1 + {{ field.id }}) != 0,
{%- else if is_real %} f64::from_bits(word(1 + {{ field.id }}) as u64),
{%- else %} word(1 + {{ field.id }}) as shield::Count,
{%- endif %}
{%- endmacro -%}
//! Drives the crate from stimulus.bin and writes its answers to answers.bin, both in 64-bit words.
//! A cycle of stimulus is a command, then a word a signal. A reset gets no answer.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Write};
use std::sync::Mutex;

const RESET: i64 = 1;
const STEP_F64: i64 = 2;

// Static, since delay lines may outgrow the stack.
static SHIELD: Mutex<shield::Shield> = Mutex::new(shield::Shield::new());

fn main() -> std::io::Result<()> {
    let mut shield = SHIELD.lock().unwrap();
    let mut stimulus = BufReader::new(File::open("stimulus.bin")?);
    let mut answers = BufWriter::new(File::create("answers.bin")?);
    let mut answer = |word: i64| answers.write_all(&word.to_ne_bytes());
    let mut cycle = [0; 8 * {{ 1 + interface.fields().len() }}];
    while stimulus.read_exact(&mut cycle).is_ok() {
        let word = |at: usize| i64::from_ne_bytes(cycle[8 * at..8 * at + 8].try_into().unwrap());
        let status = if word(0) == RESET {
            shield.reset();
            continue;
        } else if word(0) == STEP_F64 {
{%- call step("step_f64", "F64", true) %}{% endcall %}
        } else {
{%- call step("step", "", false) %}{% endcall %}
        };
        status.into_iter().try_for_each(&mut answer)?;
    }
    answers.flush()
}
