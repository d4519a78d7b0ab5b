# Write each conversion once, and get the way back with ⁼.
#   obverse run examples/units.bqn
#   obverse invert --file examples/units.bqn Fahrenheit

Fahrenheit ⇐ 32+1.8×⊢              # from degrees Celsius
Decibels   ⇐ {10×10⋆⁼𝕩}            # from a ratio of powers
Seconds    ⇐ {+´𝕩×3600‿60‿1}       # from hours, minutes and seconds
Gross      ⇐ {𝕩+𝕩×𝕨÷100}           # from a net price, with 𝕨 percent tax

•Out "¯40, 32 and 212 °F in Celsius:  " ∾ •Fmt Fahrenheit⁼ ¯40‿32‿212
•Out "20 dB as a ratio:               " ∾ •Fmt ⌊0.5+Decibels⁼ 20
•Out "5415 seconds as h, m, s:        " ∾ •Fmt Seconds⁼ 5415
•Out "250 with 25% tax, before tax:   " ∾ •Fmt 25 Gross⁼ 250

# Under converts, works, and converts back.
•Out "1:30:15 and 50 minutes later:   " ∾ •Fmt 3000⊸+⌾Seconds 1‿30‿15
