{% import "blocks.typ" as blocks %}
#import "style.typ": *
#show: setup.with([riskbook])

#page(numbering: none, align(center, {
  v(28%)
  text(size: 46pt, weight: "bold", fill: ink)[riskbook]
  block(above: 2.2em, text(size: 17pt, {{ subtitle | quote }}))
  block(above: 2.4em, line(length: 30%, stroke: 0.6pt + ink))
  block(above: 2.4em, text(size: 12pt)[Five French works, rebuilt and recomputed])
  text(fill: faint, {{ authors | quote }})
  v(1fr)
  text(fill: faint, {{ edition | quote }})
}))

// Parts and the matter around them are of level 1, chapters of level 2. `opening` draws both.
#let entry(level, body) = {
  show heading: none
  heading(level: level, body)
}

{% for document in documents %}
{% set level = 2 if document.label else 1 %}
#pagebreak(weak: true)
#set page(header: context if here().page() > locate(label({{ document.name | quote }})).page() {
  running-head[{{ document.title }} #h(1fr) {{ document.label }}]
})
{% if document.name in parts %}
#entry(1, {{ parts[document.name] | quote }})
{% endif %}
#metadata(none) #label({{ document.name | quote }})
#entry({{ level }})[{% if document.label %}#box(width: 5.2em)[{{ document.label }} ]{% endif %}{{ document.title }}]
#opening("{{ document.label }}", [{{ document.title }}], [{{ document.credit }}])

{{ blocks.all(document.blocks, level) }}
{% if loop.first %}
#page(header: none)[
  #opening("", [Contents], [])
  #show link: set text(fill: black)
  #show outline.entry.where(level: 1): set block(above: 1.2em)
  #show outline.entry.where(level: 1): set text(weight: "bold")
  #outline(title: none, depth: 2, indent: 1em)
]
{% endif %}
{% endfor %}
