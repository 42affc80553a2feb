// The look of every report. Text from `data` is only ever used as a string, never evaluated.

#let ink = rgb("#17252b")
#let muted = rgb("#52646d")
#let rule = rgb("#dbe2e5")
#let accent = rgb("#0b6b73")
#let caution = rgb("#7a4d00")

#let small(body) = text(size: 8pt, fill: muted, body)

// A name in a right-to-left script must not carry off the words beside it.
#let isolated(name) = "\u{2068}" + name + "\u{2069}"

#let tinted(fill, body) = block(width: 100%, fill: fill, radius: 3pt, inset: 8pt, body)
#let notice(body) = tinted(rgb("#fcf2d9"), text(fill: caution, body))

#let facts(pairs) = grid(
  columns: (28mm, 1fr), row-gutter: 6pt,
  ..pairs.map(((label, value)) => (text(fill: muted, label), value)).flatten(),
)

#let headlines(figures) = if figures.len() > 0 { grid(
  columns: (1fr,) * figures.len(), stroke: 0.5pt + rule, inset: 7pt,
  ..figures.map(figure => stack(
    spacing: 6pt,
    small(figure.label),
    text(size: if figure.value.len() > 11 { 12pt } else { 16pt }, weight: 600, figure.value),
    small(figure.detail),
  )),
) }

#let letterhead(site) = block(width: 100%, stroke: (bottom: 1pt + accent), inset: (bottom: 7pt), grid(
  columns: (1fr, auto), column-gutter: 8mm,
  [#text(size: 11.5pt, weight: 600, site.name) #if site.address != "" [\ #small(site.address)]],
  if site.logo_png != "" { image(
    bytes("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 300 100'><image width='300' height='100'"
      + " preserveAspectRatio='xMaxYMin meet' href='data:image/png;base64," + site.logo_png + "'/></svg>"),
    format: "svg", height: 14mm,
  ) },
))

#let signature(data) = if data.signature == none {
  notice[*Draft.* Not signed, and not for clinical use.]
} else { block(breakable: false, stroke: (left: 2pt + accent), inset: (left: 8pt, y: 3pt))[
  Signed electronically by #strong(isolated(data.signature.name)) (#isolated(data.signature.username))
  on #data.signature.time. \
  “#data.signature.meaning.” \
  #small[Version #data.number, SHA-256 #data.sha256]
] }

#let sheet(data, body) = {
  set document(title: data.title + ", " + data.subject, author: "Auricle")
  set text(
    font: ("Source Sans Pro", "FiraGO", "Noto Sans CJK JP"), size: 9.5pt, fill: ink, lang: "en", region: "gb",
  )
  set strong(delta: 200)
  let is-draft = data.signature == none
  set page(
    paper: data.letterhead.paper,
    margin: (x: 17mm, top: 20mm, bottom: 20mm),
    background: if is-draft { pdf.artifact(rotate(-40deg, text(size: 130pt, weight: 600, fill: luma(243))[DRAFT])) },
    header: small[
      #(data.study, data.subject, data.date).filter(each => each != "").join(" · ")
      #if data.person != none [· #isolated(data.person.name)]
      #h(1fr)
      #if data.is_simulated [*Simulated data* · ]
      #data.scoring · #if is-draft [*Draft* · Not signed] else [Version #data.number]
    ],
    footer: small[
      #if is-draft [Made with #data.software] else [
        Signed by #isolated(data.signature.name), #data.signature.time · #data.sha256.slice(0, 16)
      ]
      #h(1fr)
      #context [Page #counter(page).display("1 of 1", both: true)]
    ],
  )
  show heading.where(level: 1): set text(size: 18pt, weight: 600)
  show heading.where(level: 2): set text(size: 11.5pt, weight: 600, fill: accent)
  show heading: set block(above: 14pt, below: 8pt)

  letterhead(data.letterhead)
  body
  v(4pt)
  small[Made with #data.software, which is research software, not a medical device.]
}

#let simulated(data) = if data.is_simulated {
  notice[*Simulated study.* No subject or signal here is real, and no result is evidence of accuracy.]
}
