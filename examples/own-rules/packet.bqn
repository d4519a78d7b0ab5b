# Needs the rule beside it:
#   obverse --rules examples/own-rules run examples/own-rules/packet.bqn

Decode ← 3+2×1↓⌽

packet ← Decode⁼ 5‿7‿9
•Out "Packet:   " ∾ •Fmt packet
•Out "Decoded:  " ∾ •Fmt Decode packet
