# A meter shows a running total. Undoing the scan gives what was used each day.
#   obverse run examples/running-total.bqn

readings ← 12‿19‿31‿31‿40
•Out "Daily use:            " ∾ •Fmt +`⁼ readings

# Correct the third day's use, and every later reading follows.
•Out "Corrected readings:   " ∾ •Fmt 2⊸+⌾(2⊸⊑)⌾(+`⁼) readings

# Any step that can be undone will do. This balance doubles, and then takes a deposit.
Balance ← {𝕩+2×𝕨}`
•Out "Deposits:             " ∾ •Fmt Balance⁼ 100‿250‿500‿1020
