# A library with a function that Obverse cannot undo by itself.
Fact ⇐ {𝕩≤1 ? 1 ; 𝕩×𝕊𝕩-1}
