#import "base.typ": data-table, facts, headlines, model-evidence, notice, report, small
#import "mwt-timeline.typ": timelines

#let data = json(bytes(sys.inputs.data))
#show: report.with(data)

#facts(
  ("Subject", strong(data.subject)),
  ("Session", data.date + (if data.visit != "" { ", " + data.visit }) + (if data.is_cancelled { " (cancelled)" })),
  ("Study", data.study.code + ": " + data.study.title),
  ..if data.credits.len() > 0 { (("Reviewed", data.credits.join(linebreak())),) },
  ..data.models.map(card => (
    if data.credits.len() > 0 { "Machine" } else { "Scored by" },
    [Model #card.name #card.version, #card.evidence],
  )),
)

#if data.study.is_simulated {
  notice[*Simulated study.* No subject or signal here is real, and no result is evidence of accuracy.]
}

#headlines(data.headlines)
#data.context_of_mean

== Trials

#data-table(
  columns: (auto, 1.25fr, 1.35fr, 1fr, 1.05fr, 1.1fr, 1.2fr, 0.8fr, 1fr, 0.95fr),
  align: (x, y) => (if x < 3 { left } else { right }) + (if y == 0 { bottom } else { horizon }),
  (
    [Trial], [Lights-out], [Outcome], [Length], [Sleep \ latency], [First \ microsleep],
    [Microsleeps], [Before \ onset], [Time \ asleep], [Scorable],
  ),
  data.rows.map(row => (
    strong(str(row.number)), stack(spacing: 3pt, row.lights_out, small(row.lights_out_basis)),
    if row.scoring == "" { row.outcome } else { stack(spacing: 3pt, row.outcome, small(row.scoring)) }, row.length, strong(row.sleep_latency), row.first_microsleep, row.microsleeps,
    row.microsleeps_before_sleep, row.sleep_time, row.scorable,
  )),
)

#if data.cautions.len() > 0 { notice(list(marker: [], body-indent: 0pt, ..data.cautions)) }

#if data.timelines.trials.len() > 0 [
  == Events, and the machine's probability of sleep
  #timelines(data.timelines)
]

#if data.notes.len() > 0 [
  == Notes
  #for note in data.notes { par(note) }
]

== Method

#data.method

#if data.models.len() > 0 [
  // The first page answers the clinical question; its grounds start on a page of their own.
  #pagebreak(weak: true)
  == Evidence for the model
  #for card in data.models { model-evidence(card) }
]

#if data.sources.len() > 0 [
  == Sources
  #set text(size: 8.5pt)
  #facts(..data.sources.map(source => (
    "Trial " + str(source.trial),
    [#source.lines.join(linebreak()) \ #small[File SHA-256 #source.sha256]],
  )))
]
