{% macro one(block, offset, noted) %}
{% if block.kind == "heading" %}
#section({{ block.depth }}, "{{ block.number }}", offset: {{ offset }})[{{ block.text }}]
{% elif block.kind == "prose" %}
{{ block.text }}
{% elif block.kind == "output" %}
#raw({{ block.source | quote }}, block: true)
{% elif block.kind == "figure" %}
#picture([{{ block.label }}], [{{ block.text }}], {{ block.path | quote }})
{% elif block.kind == "table" %}
#data-table(
  [{{ block.label if block.label != '#"";' }}], [{{ block.text }}],
  ({% for align in block.align %}"{{ align }}", {% endfor %}),
  ({% for row in block.header %}({% for cell, span in row %}([{{ cell }}], {{ span }}), {% endfor %}), {% endfor %}),
  (
{% for row in block.body %}
    ({% for cell in row %}[{{ cell }}], {% endfor %}),
{% endfor %}
  ),
  ({% for row in block.groups %}{{ row }}, {% endfor %}),
  {{ noted | lower }},
)
{% else %}
#{{ "footnote-text" if block.kind == "footnote" else block.kind }}[{{ block.text }}]
{% endif %}

{% endmacro %}

{% macro all(blocks, offset) %}
{% for solution, run in blocks | runs %}
{{ "#solution[" if solution }}
{% for block in run %}{{ one(block, offset, not loop.last and loop.nextitem.kind == "footnote") }}{% endfor %}
{{ "]" if solution }}

{% endfor %}
{% endmacro %}
