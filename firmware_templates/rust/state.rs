#[allow(unused_imports, reason = "a spec may need none of these")]
use crate::support::*;
{%- for problem in problems %}

// {{ problem.comment }}
const {{ problem.name }}: crate::lp::Problem<'static, {{ problem.tables.lo.len() }}> = crate::lp::Problem {
    lo: {{ "{:?}"|format(problem.tables.lo) }},
    hi: {{ "{:?}"|format(problem.tables.hi) }},
    weights: {{ "{:?}"|format(problem.tables.weights) }},
    rows: &[
{%- for row in problem.tables.rows %}
        {{ "{:?}"|format(row) }},
{%- endfor %}
    ],
};
{%- endfor %}

/// {{ purpose }}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct {{ holder }} {
{%- for held in state.registers.values() %}
{%- if !held.comment.is_empty() %}
    // {{ held.comment }}
{%- endif %}
    {{ held.name }}: {{ held.type_name }},
{%- endfor %}
{%- for line in state.lines.values() %}
    // The last {{ line.length }} steps of {{ line.ring.comment }}
    {{ line.ring.name }}: [{% if line.is_packed() %}u32{% else %}{{ line.ring.type_name }}{% endif %}; {{ line.slots() }}],
    {{ line.cursor }}: u32,
{%- endfor %}
}

impl Default for {{ holder }} {
    fn default() -> Self {
        Self::new()
    }
}

impl {{ holder }} {
    /// Before step 0.
    pub const fn new() -> Self {
        Self {
{%- for held in state.registers.values() %}
            {{ held.name }}: {{ held.init }},
{%- endfor %}
{%- for line in state.lines.values() %}
            {{ line.ring.name }}: [0; {{ line.slots() }}],
            {{ line.cursor }}: 0,
{%- endfor %}
        }
    }

    /// Goes back to before step 0.
    pub fn reset(&mut self) {
{%- if !state.lines.is_empty() %}
        // A delay line is ignored until it has filled again, so it keeps its contents.
{%- endif %}
{%- for held in state.registers.values() %}
        self.{{ held.name }} = {{ held.init }};
{%- endfor %}
    }
