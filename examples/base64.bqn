# Base64, written only as an encoder. The decoder is derived.
#   obverse run examples/base64.bqn
#   obverse invert --file examples/base64.bqn Base64

alphabet ← ∾⟨'A'+↕26, 'a'+↕26, '0'+↕10, "+/"⟩

Base64 ⇐ {
  bits ← ⥊2|⌊(𝕩-@)÷⌜2⋆⌽↕8
  letters ← alphabet ⊏˜ (↑‿6⥊bits) +˝∘×⎉1 2⋆⌽↕6
  letters ∾ (4|-≠letters)⥊'='
}

•Out "Encoded:   " ∾ Base64 "user:secret"
•Out "Decoded:   " ∾ Base64⁼ "dXNlcjpzZWNyZXQ="

# Under decodes, changes the text, and encodes it again.
•Out "Edited:    " ∾ ("root"∾4⊸↓)⌾(Base64⁼) "dXNlcjpzZWNyZXQ="
