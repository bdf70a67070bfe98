#let content = json("content.json")

#set document(title: content.title, date: none)
#set page(paper: "a4", margin: (x: 1.9cm, y: 2.2cm), numbering: "1")
#set text(size: 10pt)
#set par(justify: true)
#set heading(numbering: "1")
#show heading: set block(above: 1.5em, below: 0.9em)
#show figure: set block(above: 1.5em, below: 1.5em)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: it => block(sticky: true, width: 100%, align(left, text(size: 9pt, it)))

#let caption(item) = [#strong(item.title + ".") #item.caption]

#let grid-of(item) = {
  let widest = calc.max(..item.lines.map(line => line.map(cell => cell.at(0).len()).sum()))
  set text(size: if widest > 110 { 7pt } else { 8pt }, hyphenate: false)
  set par(justify: false)
  table(
    columns: item.header.len(),
    align: item.numeric.map(numeric => top + if numeric { right } else { left }),
    stroke: none,
    inset: (x: 4pt, y: 2.6pt),
    table.header(
      table.hline(stroke: 0.8pt),
      ..item.header.zip(item.numeric).map(((words, numeric)) => {
        // A long heading over short numbers takes two lines.
        let words = if numeric and words.len() > 10 { words.replace(" ", "\n", count: 1) } else { words }
        table.cell(align: bottom + if numeric { right } else { left }, strong(words))
      }),
      table.hline(stroke: 0.4pt),
    ),
    ..item.lines.map(line => line.zip(item.numeric).map((((words, best), numeric)) => {
      let words = if numeric { words.replace(" ", "\u{a0}") } else { words.replace(" = ", "\u{a0}=\u{a0}") }
      table.cell(breakable: false, if best { strong(words) } else { words })
    })).flatten(),
    table.hline(stroke: 0.8pt),
  )
}

#align(center)[
  #text(size: 17pt, weight: "bold", content.title)
  #v(-0.4em)
  A report by vqo, rendered from its stored results
]

= Findings
#list(..content.findings)

= Method
#for paragraph in content.method { par(paragraph) }

#for section in content.sections {
  heading(section.title)
  for item in section.items {
    if "image" in item {
      figure(image(item.image, width: 100%), caption: caption(item))
    } else {
      show figure: set block(breakable: item.lines.len() > 24)
      figure(grid-of(item), kind: table, caption: caption(item))
    }
  }
}

= Versions
#content.versions.

#heading(numbering: none)[References]
#enum(numbering: "[1]", ..content.references)
