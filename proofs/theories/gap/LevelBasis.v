(** Merging equal energies changes neither the secular function nor, therefore, the gap. *)

From LPQAOA Require Import Spectrum.
From LPQAOA Require Levels.

Lemma same_gap t t' s g : valid_table t -> valid_table t' -> energy t 1 = energy t' 1 ->
  (forall x, secular t x = secular t' x) -> 0 <= s <= 1 -> has_gap t s g -> has_gap t' s g.
Proof.
  intros valid valid' first same Hs H.
  enough (exists common, has_gap t s common /\ has_gap t' s common) as (common & A & B)
    by now rewrite (gap_unique _ _ _ _ H A).
  destruct Hs as [[Hs0| <-] Hs1]; [destruct Hs1 as [Hs1| ->]|].
  - destruct (roots_exist t valid (s / (1 - s))) as (m & p & Hroots).
    { apply Rdiv_lt_0_compat; lra. }
    exists (s * (p + m)). split; apply gap_from_roots; auto.
    unfold roots. now rewrite <- first, <- !same.
  - exists (energy t 1). split; [|rewrite first]; now apply gap_at_end.
  - exists 1. split; now apply gap_at_start.
Qed.

Section Merge.
Variables (level : nat -> nat) (fine coarse : table).
Hypotheses (fine_valid : valid_table fine) (coarse_valid : valid_table coarse)
  (merge : merges level fine coarse).

Lemma same_first_energy : energy fine 1 = energy coarse 1.
Proof.
  destruct merge as (first & energies & _). rewrite <- first at 2. now apply energies, two_levels.
Qed.

Lemma same_secular x : secular fine x = secular coarse x.
Proof.
  destruct merge as (_ & energies & weights).
  transitivity (rsum (size fine) (fun i => weight fine i * / (energy coarse (level i) - x))).
  - apply rsum_ext. intros i Hi. now destruct (energies i Hi) as [_ ->].
  - rewrite (Levels.sum_by_level _ (size coarse) level) with (f := fun a => / (energy coarse a - x))
      by apply energies.
    apply rsum_ext. intros. now rewrite weights.
Qed.

End Merge.

Theorem level_basis_gap : level_basis_gap_statement.
Proof.
  intros level fine coarse s g fine_valid coarse_valid merge Hs.
  pose proof (same_first_energy level fine coarse fine_valid merge).
  pose proof (same_secular level fine coarse merge). split; apply same_gap; auto.
Qed.
