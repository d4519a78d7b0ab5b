# From MIDI note numbers to frequencies, and back.
#   obverse run examples/pitch.bqn
#   obverse explain --file examples/pitch.bqn Frequency

Frequency ⇐ {440×2⋆(𝕩-69)÷12}

names ← "C"‿"C#"‿"D"‿"D#"‿"E"‿"F"‿"F#"‿"G"‿"G#"‿"A"‿"A#"‿"B"
Round ← ⌊0.5+⊢

Describe ← {𝕊 hertz:
  pitch ← Frequency⁼ hertz
  note ← Round pitch
  ∾⟨•Fmt hertz, " Hz is ", (12|note)⊑names, •Fmt ¯1+⌊note÷12, ", off by ", •Fmt Round 100×pitch-note, " cents"⟩
}

•Out∘Describe¨ 440‿256‿1000
