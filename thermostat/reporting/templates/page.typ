// Every string comes from content.json and is placed as text. None is evaluated.
#let doc = json("content.json")
#let quiet = rgb("#566170")
#let rule = rgb("#d5dae1")
#let tones = (serious: rgb("#a8320a"), warning: rgb("#8a6100"), good: rgb("#0a6b50"))
#let shades = (shade1: rgb("#fdf6e7"), shade2: rgb("#fbe6bd"), shade3: rgb("#f6c98b"), shade4: rgb("#eda368"))
#let line-width = 170mm

#set document(title: doc.title, date: none)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "en", ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  footer: context text(8.5pt, fill: quiet)[thermostat #h(1fr) Page #counter(page).display("1 of 1", both: true)],
)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(13pt)
#show heading.where(level: 2): set text(11.5pt)

// A very long word, such as a hash, may break anywhere rather than leave the page.
#let loose(string) = string.replace(regex("\S{33,}"), word => word.text.clusters().join("\u{200b}"))

#let formula(node) = {
  let kind = node.at(0)
  let first = node.at(1)
  if kind == "var" { math.italic(first) }
  else if kind in ("word", "num") { math.upright(first) }
  else if kind == "fn" { math.op(first) }
  else if kind == "op" { math.class(if first == "=" { "relation" } else { "binary" }, first) }
  else if kind == "sign" { math.class("unary", first) }
  else if kind == "gap" { h(0.17em) }
  else {
    let parts = node.slice(1).map(formula)
    let (a, b) = (parts.first(), parts.last())
    if kind == "frac" { math.frac(a, b) }
    else if kind == "sup" { math.attach(a, tr: b) }
    else if kind == "sub" { math.attach(a, br: b) }
    else if kind == "paren" { $lr((#a))$ }
    else if kind == "sqrt" { math.sqrt(a) }
    else if kind == "abs" { math.abs(a) }
    else { parts.join() }
  }
}

#let equation(part) = pad(left: 6mm, if part.layout == none { loose(part.text) } else {
  context {
    let body = box(math.equation(math.display(formula(part.layout))))
    let ratio = calc.min(1, (line-width - 6mm) / measure(body).width)
    block(inset: (y: 5pt), scale(ratio * 100%, reflow: true, body))
  }
})

#let caption(word, part) = text(9.5pt)[*#word #part.number. #loose(part.title).* #text(fill: quiet, loose(part.note))]

#let points(part) = for line in part.lines {
  let colour = tones.at(line.tone, default: rule)
  block(
    width: 100%, spacing: 2pt, inset: (x: 7pt, y: if part.answers { 6pt } else { 4pt }),
    fill: if part.answers { rgb("#f6f7f9") }, stroke: (left: 2.5pt + colour), breakable: line.text.len() > 900,
    grid(
      columns: (if part.answers { 40mm } else { 15mm }, 1fr), column-gutter: 3mm,
      strong(text(fill: if part.answers { black } else { tones.at(line.tone, default: quiet) }, loose(line.lead))),
      loose(line.text),
    ),
  )
}

// Each column gets the width of its longest unbreakable piece, and a share of what is left in
// proportion to how much more it could use. The type shrinks if even the least does not fit.
#let widths(part, size) = {
  let width(string, bold) = measure(text(size, weight: if bold { "bold" } else { "regular" }, string)).width + 0.9 * size
  let longest(strings) = strings.sorted(key: string => -string.len()).slice(0, calc.min(4, strings.len()))
  let widest(strings, bold) = calc.max(0pt, ..longest(strings).map(string => width(string, bold)))
  let words(strings) = strings.map(string => loose(string).split(regex("[ \u{200b}]"))).flatten()
  let overs = part.overs.map(over => (over,) * over.span).flatten()
  part.heads.enumerate().map(((index, head)) => {
    let cells = (part.rows + part.totals).map(row => row.at(index).text)
    let over = overs.at(index, default: (text: "", span: 1))
    let least = calc.max(
      widest(words((head.text,)), true), widest(words((over.text,)), true) / over.span,
      widest(if head.numeric { cells } else { words(cells) }, true),
    )
    (least: least, most: calc.max(least, widest(cells, true), width(head.text, true), width(over.text, true) / over.span))
  })
}

#let tabled(part) = context {
  let needs = widths(part, 9pt)
  let (least, most) = (needs.map(c => c.least).sum(), needs.map(c => c.most).sum())
  let shrink = calc.min(1, line-width / least)
  let spare = if most > least { calc.clamp((line-width - least) / (most - least), 0, 1) } else { 0 }
  let cell(entry) = table.cell(
    fill: shades.at(entry.tone, default: none),
    if entry.tone in tones { strong(text(fill: tones.at(entry.tone), loose(entry.text))) } else { loose(entry.text) },
  )
  let body = {
    block(sticky: true, below: 0.6em, caption("Table", part))
    set text(9pt * shrink)
    set par(leading: 0.45em)
    table(
      columns: needs.map(c => shrink * (c.least + spare * (c.most - c.least))),
      align: (x, y) => if part.heads.at(x).numeric { right } else { left },
      inset: (x: 0.4em, y: 0.35em),
      stroke: none,
      table.header(
        table.hline(stroke: 0.8pt),
        ..part.overs.map(over => table.cell(
          colspan: over.span, align: center + bottom,
          stroke: if over.text != "" { (bottom: 0.4pt + rule) }, strong(loose(over.text)),
        )),
        ..part.heads.map(head => table.cell(align: bottom + if head.numeric { right } else { left }, strong(loose(head.text)))),
        table.hline(stroke: 0.5pt),
      ),
      ..part.rows.flatten().map(cell),
      ..if part.totals.len() > 0 { (table.hline(stroke: 0.5pt),) },
      ..part.totals.flatten().map(entry => strong(loose(entry.text))),
      table.hline(stroke: 0.8pt),
    )
  }
  block(above: 1.4em, below: 1.4em, breakable: measure(block(width: line-width, body)).height > 60mm, body)
}

#let render(parts) = for part in parts {
  if part.kind == "paragraph" {
    par(text(fill: if part.quiet { quiet } else { black })[#if part.lead != "" [*#loose(part.lead)* ]#loose(part.text)])
  } else if part.kind == "points" { block(points(part)) }
  else if part.kind == "equation" { equation(part) }
  else if part.kind == "table" { tabled(part) }
  else if part.kind == "figure" {
    block(breakable: false, above: 1.4em, below: 1.4em)[#image(str(part.number) + ".svg", width: 100%, alt: part.title) #caption("Figure", part)]
  } else {
    heading(level: part.level, loose(part.title))
    render(part.blocks)
  }
}

#text(18pt, weight: "bold", loose(doc.title))

#text(fill: quiet, loose(doc.subtitle))

#render(doc.blocks.slice(0, 1))
#if doc.blocks.len() > 9 { outline(depth: 1) }
#render(doc.blocks.slice(1))

#text(8.5pt, fill: quiet, loose(doc.colophon))
