# Arguments on which to try a function, in families whose members are much alike.
# 𝕩 is the numbers and the characters that the function mentions, since it is apt to turn at those.
{𝕊 constants‿letters:
  numbers ← ⍷∾⟨1‿2‿3‿1.5‿1.25‿0‿¯1‿¯2‿¯3‿0.5‿¯0.5, ⥊constants+⌜0‿1‿2‿¯1‿¯2, ⥊constants×⌜2‿3‿¯1, 4+↕29, 100‿101‿1000⟩
  characters ← ⍷"abcABC012 "∾letters∾' '+↕95
  naturals ← ⍷(1<constants)/⌊constants
  lengths ← ⍷3‿2‿4‿1‿5‿6‿8∾⥊0‿1+⌜(naturals≤64)/naturals

  Changes ← {
    list ← 𝕩 ⋄ places ← ⍷(≠list)|0‿¯1‿1‿2‿¯2
    Unit ← {𝕩=↕≠list}
    ∾⟨⟨list, ⌽list, 1⌽list⟩, ⥊1‿2‿¯1{list+𝕨×Unit 𝕩}⌜places, {list+(Unit 𝕩)-Unit 𝕩+1}¨places⟩
  }
  Lists ← {
    list ← 1+↕𝕩 ⋄ units ← <˘(2⌊𝕩)↑⌽=⌜˜list
    ⍷∾⟨Changes list, ⟨-list, 2×list, 1+list, 0.5+list, 0×list, ∧1⌈list-1⟩, ⥊(1∾naturals)×⌜units, ⌽¨units⟩
  }
  words ← "abc"‿"abd"‿"bbc"‿"cba"‿"Abc"‿"aab"‿"abb"‿"ab"‿"a b"‿"a  b"‿"a,b"∾⥊letters∾⌜"a"‿""

  # Each family comes with whether it is text.
  ∾⟨
    ⟨0‿numbers⟩
    0⋈¨Lists¨lengths
    ⟨1‿characters, 1‿words, 1‿(⋈¨characters), 0‿(⋈¨numbers)⟩
    ⟨0‿(⍷∾{𝕩⊸⥊¨Lists×´𝕩}¨⟨2‿2, 2‿3⟩)⟩
    ⟨1‿(⟨"ab"‿"c", "a"‿"bc", ⟨"abc"⟩, "ab"‿"d"⟩∾∾{⟨"a"‿"b", ⟨'a'‿𝕩‿'b'⟩⟩}¨letters)⟩
    ⟨0‿⟨⟨1‿2,3‿4⟩, ⟨1‿2,3‿5⟩, ⟨2‿2,3‿4⟩, ⟨⟨1⟩,2‿3‿4⟩, [1‿2,3‿4], 1‿2‿3‿4, ⟨1⟩, 1‿2, 1‿2‿0, 1‿1‿2, 0‿1‿2, ≍1‿2⟩⟩
  ⟩
}
