<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="shieldc verify">
{%- for suite in suites %}
  <testsuite name="{{ suite.name }}" tests="{{ suite.cases.len() }}" failures="{{ suite.failures() }}" errors="0">
{%- for case in suite.cases %}
    <testcase classname="{{ suite.name }}" name="{{ case.name }}"
{%- if let Some(failure) = case.failure %}>
      <failure message="{{ failure }}"/>
    </testcase>
{%- else %}/>
{%- endif %}
{%- endfor %}
    <system-out>{{ suite.output }}</system-out>
  </testsuite>
{%- endfor %}
</testsuites>
