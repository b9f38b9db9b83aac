{%- macro samples(is_real) -%}
self.advance(&[
{%- for (holder, field) in interface.fields() %}
{%- if field.is_bool %}
            Sample::from_bool({{ holder }}.{{ field.name }}),
{%- else if !field.is_number() %}
            Sample::from_count({{ holder }}.{{ field.name }}.0, {{ field.range.lo }}, {{ field.range.hi }}),
{%- else if is_real %}
            Sample::from_real({{ holder }}.{{ field.name }}, {{ field.fraction() }}, {{ field.range.lo }}, {{ field.range.hi }}),
{%- else %}
            Sample::from_count({{ holder }}.{{ field.name }}, {{ field.range.lo }}, {{ field.range.hi }}),
{%- endif %}
{%- endfor %}
        ])
{%- endmacro -%}
//! The whole shield in software. Every value stays in a range that its type holds.

use crate::sample::Sample;
#[allow(unused_imports, reason = "a spec may need none of these")]
use crate::support::*;
use crate::{Cause, Inputs, InputsF64, Outputs, OutputsF64, Step};
{%- let holder = "Shield" %}
{%- let purpose = "The shield, and all that it remembers between steps." %}
{%- include "rust/state.rs" %}

    /// One step, on numbers counted in steps. A number out of range is clamped.
    #[inline]
    pub fn step(&mut self, {% if interface.inputs.is_empty() %}_{% endif %}inputs: &Inputs, {% if interface.outputs.is_empty() %}_{% endif %}proposed: &Outputs) -> Step {
        {% call samples(false) %}{% endcall %}
    }

    /// One step, in engineering units. A number is rounded to the nearest step, ties away from zero.
    #[inline]
    pub fn step_f64(&mut self, {% if interface.inputs.is_empty() %}_{% endif %}inputs: &InputsF64, {% if interface.outputs.is_empty() %}_{% endif %}proposed: &OutputsF64) -> Step<OutputsF64> {
        let step = {% call samples(true) %}{% endcall %};
        let outputs = OutputsF64 {
{%- for field in interface.outputs %}
{%- if field.is_number() %}
            {{ field.name }}: to_real(step.outputs.{{ field.name }}, {{ field.fraction() }}),
{%- else %}
            {{ field.name }}: step.outputs.{{ field.name }},
{%- endif %}
{%- endfor %}
        };
        Step { outputs, corrected: step.corrected, fault: step.fault, cause: step.cause }
    }

{% include "rust/lints.rs" %}
    #[inline]
    fn advance(&mut self, {% if !step.mentions("samples[") %}_{% endif %}samples: &[Sample; {{ interface.inputs.len() + interface.outputs.len() }}]) -> Step {
{%- for line in step.computation %}
{% if !line.is_empty() %}        {{ line }}{% endif %}
{%- endfor %}

        let step = Step {
            outputs: Outputs {
{%- for (field, value) in interface.outputs.iter().zip(step.outputs.iter()) %}
{%- if let Some((name, _)) = field.enumeration %}
                {{ field.name }}: crate::{{ name }}({{ value }}),
{%- else %}
                {{ field.name }}: {{ value }},
{%- endif %}
{%- endfor %}
            },
            corrected{% if step.corrected != "corrected" %}: {{ step.corrected }}{% endif %},
            fault{% if step.fault != "fault" %}: {{ step.fault }}{% endif %},
            cause: Cause({{ step.cause }}),
        };
{%- for line in step.update %}
{%- if loop.first %}
{% endif %}
        {{ line }}
{%- endfor %}
        step
    }
}
