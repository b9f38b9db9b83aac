{%- macro text(content) -%}
{%- if for_beremiz -%}
<xhtml:p><![CDATA[{{ content|safe }}]]></xhtml:p>
{%- else -%}
<xhtml xmlns="http://www.w3.org/1999/xhtml"><![CDATA[{{ content|safe }}]]></xhtml>
{%- endif -%}
{%- endmacro -%}

{%- macro declare(variable) %}
            <variable name="{{ variable.name }}">
{%- if !variable.lengths.is_empty() %}
              <type><array>{% for length in variable.lengths %}<dimension lower="0" upper="{{ length - 1 }}"/>{% endfor %}<baseType><{{ variable.ty }}/></baseType></array></type>
{%- if !variable.initial.is_empty() %}
              <initialValue><arrayValue>
{%- for value in variable.initial %}
                <value><simpleValue value="{{ value }}"/></value>
{%- endfor %}
              </arrayValue></initialValue>
{%- endif %}
{%- else %}
              <type><{{ variable.ty }}/></type>
{%- for value in variable.initial %}
              <initialValue><simpleValue value="{{ value }}"/></initialValue>
{%- endfor %}
{%- endif %}
{%- if !variable.comment.is_empty() %}
              <documentation>{% call text(variable.comment) %}{% endcall %}</documentation>
{%- endif %}
            </variable>
{%- endmacro -%}

<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
{#- The schema demands a date; a fixed one keeps the file reproducible. #}
  <fileHeader companyName="" productName="shieldc" productVersion="{{ self::VERSION }}" creationDateTime="1970-01-01T00:00:00"/>
  <contentHeader name="{{ block.name }}">
    <coordinateInfo>
      <fbd><scaling x="1" y="1"/></fbd>
      <ld><scaling x="1" y="1"/></ld>
      <sfc><scaling x="1" y="1"/></sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
{%- for unit in self::block_first(block) %}
      <pou name="{{ unit.name }}" pouType="{% if unit.result.is_some() %}function{% else %}functionBlock{% endif %}">
        <interface>
{%- if let Some(result) = unit.result %}
          <returnType><{{ result }}/></returnType>
{%- endif %}
{%- for (_, element, variables) in unit.sections() %}
          <{{ element }}>
{%- for variable in variables %}{% call declare(variable) %}{% endcall %}{% endfor %}
          </{{ element }}>
{%- endfor %}
        </interface>
        <body>
          <ST>{% call text(self::explained(header, unit)) %}{% endcall %}</ST>
        </body>
      </pou>
{%- endfor %}
      <pou name="{{ block.example.program }}" pouType="program">
        <interface>
          <localVars>
            <variable name="{{ block.example.instance }}">
              <type><derived name="{{ block.name }}"/></type>
            </variable>
{%- for variable in example.variables %}{% call declare(variable) %}{% endcall %}{% endfor %}
          </localVars>
        </interface>
        <body>
          <ST>{% call text(example.body) %}{% endcall %}</ST>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="{{ block.example.configuration }}">
        <resource name="{{ block.example.resource }}">
          <task name="{{ block.example.task }}" interval="{{ example.interval }}" priority="1">
            <pouInstance name="{{ block.example.run }}" typeName="{{ block.example.program }}"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
