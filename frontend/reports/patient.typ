#import "base.typ": isolated, muted, sheet, signature, simulated

#let data = json(bytes(sys.inputs.data))
#show: sheet.with(data)

= Your results

#set text(size: 11pt)
#text(fill: muted)[
  For #if data.person == none [participant #data.subject] else { strong(isolated(data.person.name)) },
  from your visit on #data.date
]

#text(size: 9.5pt, simulated(data))

== What the test is for
#data.plain_purpose

== What we found
#list(spacing: 9pt, ..data.plain_findings)

#if data.patient_note != "" [
  == From your clinician
  #data.patient_note
]

== What to do now
This test was part of a research study, and is not a diagnosis by itself. Talk to your doctor or the
study team about it. Do not change any medicine because of this page alone.

#v(8pt)
#text(size: 9.5pt, signature(data))
