#import "base.typ": data-table, facts, headlines, model-evidence, notice, report, small
#import "mwt-timeline.typ": timelines

#let data = json(bytes(sys.inputs.data))
#show: report.with(data)

#facts(
  ("Subject", strong(data.subject)),
  ("Session", data.date + (if data.visit != "" { ", " + data.visit }) + (if data.is_cancelled { " (cancelled)" })),
  ("Study", data.study.code + ": " + data.study.title),
  ..if data.epworth != "" { (("Epworth score", data.epworth),) },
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
  columns: (auto, 1.15fr, 1.25fr, 1fr, 1fr, 1.1fr, 1fr, 0.95fr, 1.05fr),
  align: (x, y) => (if x < 3 { left } else { right }) + (if y == 0 { bottom } else { horizon }),
  (
    [Trial], [Lights-out], [Outcome], [Length], [Sleep \ latency], [To sustained \ sleep],
    [Time \ asleep], [Scorable], [Karolinska],
  ),
  data.rows.map(row => (
    strong(str(row.number)), stack(spacing: 3pt, row.lights_out, small(row.lights_out_basis)),
    if row.scoring == "" { row.outcome } else { stack(spacing: 3pt, row.outcome, small(row.scoring)) },
    stack(spacing: 3pt, row.length, small("to " + row.end)),
    strong(row.sleep_latency), row.sustained_sleep_latency, row.sleep_time, row.scorable,
    row.karolinska,
  )),
)

#if data.stages.len() > 0 { small("As staged. " + data.stages.join(" ")) }

#if data.cautions.len() > 0 { notice(list(marker: [], body-indent: 0pt, ..data.cautions)) }

#if data.deviations.len() > 0 [
  == Deviations from the protocol
  #list(..data.deviations)
]

#if data.timelines.trials.len() > 0 [
  == Events, and the machine's probability of sleep
  #timelines(data.timelines)

  == Microsleeps
  #block(breakable: false, data-table(
    columns: (auto,) + (1fr,) * 7,
    align: (x, _) => if x == 0 { left } else { right },
    ([Trial], [First at], [Count], [Median], [Longest], [Before onset], [Per minute], [Share of time]),
    data.rows.map(row => (
      strong(str(row.number)), row.first_microsleep, strong(row.microsleeps), row.median_microsleep,
      row.longest_microsleep, row.microsleeps_before_sleep, row.microsleep_rate, row.microsleep_share,
    )),
  ))
]

#if data.notes.len() > 0 [
  == Notes
  #for note in data.notes { par(note) }
]

== Method

#data.method

#if data.models.len() > 0 [
  == Evidence for the model
  #for card in data.models { model-evidence(card) }
]

#if data.sources.len() > 0 { block(breakable: data.sources.len() > 6)[
  == Sources
  #set text(size: 8.5pt)
  #facts(..data.sources.map(source => (
    "Trial " + str(source.trial),
    [#source.lines.join(linebreak()) \ #small[File SHA-256 #source.sha256]],
  )))
] }
