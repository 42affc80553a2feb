// One strip for each trial: the probability of sleep, with the events above it.

#import "base.typ": accent, event-colours, ink, rule, small

#let width = 160mm
#let height = 15mm
#let event-row = 3mm
#let gutter = 15mm

#let hatching = tiling(size: (4pt, 4pt), line(
  start: (0pt, 4pt), end: (4pt, 0pt), stroke: 0.4pt + event-colours.unscorable,
))
#let triangle = polygon(fill: event-colours.microsleep, (0pt, 0pt), (5pt, 0pt), (2.5pt, 5pt))

#let probability-line(trial, x) = {
  let steps = ()
  let is-joined = false
  for (index, value) in trial.probability.enumerate() {
    if value != none {
      let point = (x((index + 0.5) * trial.step_min), height - value * (height - event-row))
      steps.push(if is-joined { curve.line(point) } else { curve.move(point) })
    }
    is-joined = value != none
  }
  curve(stroke: (paint: accent, thickness: 0.5pt, join: "round"), ..steps)
}

#let event-mark(event, x) = {
  let (left, length) = (x(event.onset_min), calc.max(x(event.duration_min), 0.5pt))
  if event.label == "microsleep" {
    place(dx: left + length / 2 - 2.5pt, dy: 1pt, triangle)
  } else if event.label == "sleep" {
    place(dx: left, dy: 1pt, rect(width: length, height: 5pt, fill: event-colours.sleep))
  } else {
    place(dx: left, rect(width: length, height: height, fill: hatching))
  }
}

#let strip(trial, x, ticks-min) = box(width: width, height: height, {
  place(dx: x(trial.end_min), rect(width: width - x(trial.end_min), height: height, fill: luma(245)))
  for minute in ticks-min { place(dx: x(minute), line(angle: 90deg, length: height, stroke: 0.4pt + rule)) }
  for (label, y) in (("1", event-row), ("0", height)) {
    place(dy: y, line(length: width, stroke: 0.4pt + rule))
    place(dx: -7pt, dy: y - 3pt, small(label))
  }
  for event in trial.events { event-mark(event, x) }
  place(probability-line(trial, x))
  if trial.sleep_onset_min != none {
    let stroke = (paint: ink, thickness: 0.7pt, dash: "dotted")
    place(dx: x(trial.sleep_onset_min), line(angle: 90deg, length: height, stroke: stroke))
  }
})

#let timelines(data) = {
  let x(minutes) = minutes / data.length_min * width
  let ticks-min = range(0, int(data.length_min) + 1, step: if data.length_min > 60 { 10 } else if data.length_min > 10 { 5 } else { 1 })
  let axis = box(width: width, height: 6pt, for minute in ticks-min {
    place(dx: x(minute) - 10pt, box(width: 20pt, align(center, small(str(minute)))))
  })
  let legend = small[
    Minutes from lights-out #h(1fr)
    #box(triangle) Microsleep #h(6pt)
    #box(width: 9pt, height: 5pt, fill: event-colours.sleep) Sleep #h(6pt)
    #box(width: 9pt, height: 6pt, fill: hatching) Unscorable #h(6pt)
    #box(line(angle: 90deg, length: 6pt, stroke: (thickness: 0.7pt, dash: "dotted"))) Sleep onset #h(6pt)
    #box(width: 9pt, height: 6pt, fill: luma(235)) After the trial
  ]
  block(breakable: data.trials.len() > 6, grid(
    columns: (gutter, width), row-gutter: 6pt,
    ..data.trials.map(trial => (align(horizon)[Trial #trial.number], strip(trial, x, ticks-min))).flatten(),
    [], axis, [], legend,
  ))
}
