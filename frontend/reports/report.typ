#import "base.typ": facts, headlines, isolated, muted, notice, rule, sheet, signature, simulated, small, tinted

#let data = json(bytes(sys.inputs.data))
#show: sheet.with(data)

#let data-table(part) = {
  let letters = part.aligned.clusters()
  let stretched = if "w" in letters { "w" } else { "r" }
  set text(size: 8.5pt)
  table(
    columns: letters.map(each => if each == stretched { 1fr } else { auto }),
    align: (x, y) => (if letters.at(x) == "r" { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: 4pt, y: 4pt),
    stroke: (_, _) => (bottom: 0.5pt + rule),
    table.header(..part.header.map(small)),
    ..part.rows.flatten().map(each => table.cell(breakable: false, each)),
  )
}

#let set-block(part) = {
  if part.type == "heading" { heading(level: 2, part.text) }
  else if part.type == "text" { par(part.text) }
  else if part.type == "note" { par(small(part.text)) }
  else if part.type == "bullets" { list(..part.lines) }
  else if part.type == "facts" { text(size: 8.5pt, facts(part.pairs)) }
  else if part.type == "table" { block(breakable: part.rows.len() > 8, data-table(part)) }
  else { block(breakable: false, stack(
    spacing: 4pt, image(bytes(part.svg), format: "svg", width: 100%, alt: part.text), small(part.text),
  )) }
}

#heading(data.title)

#facts((
  ..if data.person != none { (("Name", [#strong(isolated(data.person.name)) #h(4pt) #data.person.detail]),) },
  ..data.about,
  ..if data.amends != none { (("Amended because", [
    #data.amends.reason \ #small[It replaces version #(data.number - 1), SHA-256 #data.amends.sha256]
  ]),) },
))

#simulated(data)

#tinted(rgb("#e0f0f1"))[#text(fill: muted, data.question) \ #text(size: 11pt, weight: 600, data.answer)]
#headlines(data.headlines)

#let cautions = notice(list(marker: [], body-indent: 0pt, ..data.cautions))
#let are-few = data.cautions.len() <= 4
#if data.cautions.len() > 0 {
  if are-few { cautions } else { notice[#data.cautions.len() cautions apply to these figures. They follow the signature.] }
}

#if data.interpretation != "" [
  == Interpretation
  #par(data.interpretation)
]
#signature(data)

#if not are-few [
  == Cautions
  #cautions
]
#for part in data.summary + data.details { set-block(part) }
