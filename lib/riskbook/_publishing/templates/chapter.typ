{% import "blocks.typ" as blocks %}
{% set document = documents[0] %}
{% set start = document.blocks.index(document.headings[0]) if document.headings else 0 %}
#import "style.typ": *
#show: setup.with([{{ document.title }}])
#set page(header: context if counter(page).get().first() > 1 {
  running-head[{{ document.title }} #h(1fr) riskbook · {{ document.label }}]
})
#opening("riskbook · {{ document.label }}", [{{ document.title }}], [{{ document.credit }}])

{{ blocks.all(document.blocks[:start], 0) }}
#block(above: 1.6em, breakable: false, {
  block(below: 0.8em, text(weight: "bold", fill: ink)[Contents])
  set text(size: 9.5pt)
  show link: set text(fill: black)
  outline(title: none, depth: 1)
})

{{ blocks.all(document.blocks[start:], 0) }}
