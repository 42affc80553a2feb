// The look of every report. Text from `data` is only ever used as a string, never evaluated.

#let ink = rgb("#17252b")
#let muted = rgb("#52646d")
#let rule = rgb("#dbe2e5")
#let accent = rgb("#0b6b73")
#let caution = rgb("#7a4d00")
#let event-colours = (microsleep: rgb("#c2570a"), sleep: rgb("#4653b8"), unscorable: rgb("#66747b"))

#let small(body) = text(size: 8pt, fill: muted, body)

#let notice(body) = block(
  width: 100%, fill: rgb("#fcf2d9"), radius: 3pt, inset: 8pt, text(fill: caution, body),
)

#let facts(..pairs) = grid(
  columns: (26mm, 1fr), row-gutter: 6pt,
  ..pairs.pos().map(((label, value)) => (text(fill: muted, label), value)).flatten(),
)

#let headlines(figures) = grid(
  columns: (1fr,) * figures.len(), stroke: 0.5pt + rule, inset: 8pt,
  ..figures.map(figure => stack(
    spacing: 6pt, small(figure.label), text(size: 17pt, weight: 600, figure.value), small(figure.detail),
  )),
)

#let data-table(columns: auto, align: left, header, rows) = table(
  columns: columns, align: align, inset: (x: 4pt, y: 5pt),
  stroke: (_, _) => (bottom: 0.5pt + rule),
  table.header(..header.map(title => table.cell(small(title)))),
  ..rows.flatten(),
)

#let two-places(value) = {
  let hundredths = int(calc.round(calc.abs(value) * 100 + 1e-9))
  let digits = str(100 + calc.rem(hundredths, 100)).slice(1)
  (if value < 0 and hundredths > 0 { "−" }) + str(calc.quo(hundredths, 100)) + "." + digits
}

#let model-evidence(card) = {
  [*#card.name #card.version* is #card.evidence. #card.purpose]
  set text(size: 8.5pt)
  list(..card.limits)
  par(card.evaluation)
  let baselines = card.figures.map(each => each.baseline).dedup().join("; ")
  let measure(each) = box[#each.measure *#two-places(each.value)* (#two-places(each.baseline_value))]
  if card.figures.len() > 0 { data-table(
    columns: (2fr, 3fr),
    ("Tested on", [Result (and that of the trivial rule “#baselines”)]),
    card.figures.map(each => each.data).dedup().map(data => (
      data, card.figures.filter(each => each.data == data).map(measure).join("; "),
    )),
  ) }
}

#let report(data, body) = {
  set document(title: data.title + ", " + data.subject, author: "Auricle")
  set text(font: "Source Sans Pro", size: 9.5pt, fill: ink, lang: "en", region: "gb")
  set strong(delta: 200)
  set page(
    paper: "a4",
    margin: (x: 17mm, top: 22mm, bottom: 20mm),
    header: small[
      #data.study.code · #data.subject · #data.date
      #h(1fr)
      #if data.study.is_simulated [*Simulated data* · ]
      #data.scoring · Not signed
    ],
    footer: small[
      #data.made with Auricle #data.version
      #h(1fr)
      #context [Page #counter(page).display("1 of 1", both: true)]
    ],
  )
  show heading.where(level: 1): set text(size: 19pt, weight: 600)
  show heading.where(level: 2): set text(size: 11.5pt, weight: 600, fill: accent)
  show heading: set block(above: 15pt, below: 8pt)

  heading(data.title)
  v(6pt)
  body
  v(6pt)
  small[Auricle is research software, not a medical device.]
}
