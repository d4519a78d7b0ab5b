# Numbers as bytes of seven bits each, as in Protocol Buffers. The encoder calls itself, and so does its inverse.
#   obverse run examples/varint.bqn
#   obverse invert --file examples/varint.bqn Varint

Varint ⇐ {𝕩<128 ? ⟨𝕩⟩ ; (128+128|𝕩) ∾ 𝕊 ⌊𝕩÷128}
Pack ← ∾Varint¨

message ← Pack 1‿300‿624485
•Out "Packed:      " ∾ •Fmt message
•Out "Unpacked:    " ∾ •Fmt Pack⁼ message

# Change one number in place. It now takes two bytes, and the rest move along.
•Out "Corrected:   " ∾ •Fmt 200⊸+⌾⊑⌾(Pack⁼) message
