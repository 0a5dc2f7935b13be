(** Finitely many inequalities that bound the gap for every [y = s / (1 - s)].

    Each term of the secular function is convex or concave between the poles. Replacing the terms
    that curve the wrong way by their tangents makes the set of admissible points [(y, m, p)] convex,
    so two end points vouch for a whole interval, with an error of second order in its width. *)

From LPQAOA Require Export Spectrum.

Lemma inverse_tangent w c d : 0 <= w -> 0 < c -> 0 < d -> w * (2 * c - d) / (c * c) <= w / d.
Proof. intros. pose proof (pow2_ge_0 (c - d)). apply div_le_div; nra. Qed.

Definition mix l a b := (1 - l) * a + l * b.

Lemma mix_le l a b a' b' : 0 <= l <= 1 -> a <= a' -> b <= b' -> mix l a b <= mix l a' b'.
Proof. unfold mix. nra. Qed.

Lemma mix_pos l a b : 0 <= l <= 1 -> 0 < a -> 0 < b -> 0 < mix l a b.
Proof. unfold mix. intros. destruct (Rle_lt_dec a b); nra. Qed.

Lemma inverse_convex w l a b : 0 <= w -> 0 <= l <= 1 -> 0 < a -> 0 < b ->
  w / mix l a b <= mix l (w / a) (w / b).
Proof.
  intros Hw Hl Ha Hb. pose proof (mix_pos l a b Hl Ha Hb) as Hc.
  eapply Rle_trans; [|apply mix_le; [assumption|now apply (inverse_tangent w (mix l a b))..]].
  right. unfold mix in *. field. lra.
Qed.

(** At [shrink x x'], the tangent to [1 / x] halfway between [x] and [x'] has the value [1 / x]. *)
Definition shrink x x' := x - (x - x') * (x - x') / (4 * x).

Lemma shrink_le x x' : 0 < x -> shrink x x' <= x.
Proof.
  intros. unfold shrink. enough (0 <= (x - x') * (x - x') / (4 * x)) by lra.
  pose proof (pow2_ge_0 (x - x')). apply le_div; lra.
Qed.

Section Table.
Variables (t : table) (lower : R).
Hypotheses (valid : valid_table t) (lower_nonneg : 0 <= lower).

(** The tangent at [-mu] to the secular function, taken at [-m]. *)
Definition minorant mu m :=
  excited t (fun w e => w * (e + (2 * mu - m)) / ((e + mu) * (e + mu)))
  + weight t 0 * (2 * mu - m) / (mu * mu).

(** The secular function at [p], with the ground term replaced by its tangent at [c]. *)
Definition majorant c p := excited t (fun w e => w / (e - p)) - weight t 0 * (2 * c - p) / (c * c).

Definition admissible mu c y m p :=
  0 < y /\ p < energy t 1 /\ y <= minorant mu m /\ majorant c p <= y /\
  lower * (1 + y) <= y * (p + m).

Lemma minorant_le mu m : 0 < mu -> 0 < m -> minorant mu m <= secular t (- m).
Proof.
  intros. pose proof (first_energy_pos t valid). pose proof (ground_weight_pos t valid).
  rewrite secular_negative by assumption. apply Rplus_le_compat; [|apply inverse_tangent; lra].
  apply excited_le; auto. intros w e ? ?.
  replace (e + (2 * mu - m)) with (2 * (e + mu) - (e + m)) by ring. apply inverse_tangent; lra.
Qed.

Lemma majorant_ge c p : 0 < c -> 0 < p -> secular t p <= majorant c p.
Proof.
  intros. pose proof (ground_weight_pos t valid). rewrite secular_split by assumption.
  pose proof (inverse_tangent (weight t 0) c p). unfold majorant. lra.
Qed.

Lemma admissible_sound mu c y m p : 0 < mu -> 0 < c ->
  admissible mu c y m p -> gap_at_least t lower y.
Proof.
  intros Hmu Hc (Hy & Hp & below & above & wide) m' p' (? & ? & ? & ?).
  assert (m <= m').
  { destruct (Rle_lt_dec m 0); [lra|]. pose proof (minorant_le mu m).
    apply Ropp_le_cancel, (secular_order t valid); lra. }
  assert (p <= p').
  { destruct (Rle_lt_dec p 0); [lra|]. pose proof (majorant_ge c p).
    apply (secular_order t valid); lra. }
  nra.
Qed.

Lemma minorant_affine mu l a b : minorant mu (mix l a b) = mix l (minorant mu a) (minorant mu b).
Proof.
  unfold minorant, mix. rewrite !Rmult_plus_distr_l, !excited_scale.
  assert (regroup : forall x a b c u v, a + b = c -> u + v = x -> c + x = a + u + (b + v))
    by (intros; lra).
  apply regroup; [|lra]. rewrite excited_plus. apply excited_ext; auto. intros. lra.
Qed.

Lemma majorant_convex c l a b : 0 <= l <= 1 -> a < energy t 1 -> b < energy t 1 ->
  majorant c (mix l a b) <= mix l (majorant c a) (majorant c b).
Proof.
  intros Hl Ha Hb.
  enough (excited t (fun w e => w / (e - mix l a b)) <=
          mix l (excited t (fun w e => w / (e - a))) (excited t (fun w e => w / (e - b))))
    by (unfold majorant, mix in *; lra).
  unfold mix at 2. merge_sums. apply excited_le; auto. intros w e ? ?.
  replace (e - mix l a b) with (mix l (e - a) (e - b)) by (unfold mix; ring).
  apply inverse_convex; lra.
Qed.

Lemma admissible_convex mu c l y m p y' m' p' : 0 <= l <= 1 ->
  admissible mu c y m p -> admissible mu c y' m' p' ->
  admissible mu c (mix l y y') (mix l m m') (mix l p p').
Proof.
  intros Hl (Hy & Hp & ? & ? & ?) (Hy' & Hp' & ? & ? & ?).
  pose proof (mix_pos l y y' Hl Hy Hy') as positive. repeat split.
  - assumption.
  - pose proof (mix_pos l (energy t 1 - p) (energy t 1 - p')). unfold mix in *. lra.
  - rewrite minorant_affine. now apply mix_le.
  - eapply Rle_trans; [now apply majorant_convex|now apply mix_le].
  - assert (bound : lower / mix l y y' <= mix l (p + m - lower) (p' + m' - lower)).
    { eapply Rle_trans; [now apply inverse_convex|]. apply mix_le; auto; apply div_le; lra. }
    apply (Rmult_le_compat_r (mix l y y')) in bound; [|lra].
    replace (lower / _ * _) with lower in bound by (field; lra). unfold mix in *. lra.
Qed.

(** [m] and [p] are lower bounds on the sizes of the two roots at [y]. *)
Definition inside_roots y m p :=
  0 < y /\ 0 < m /\ 0 < p < energy t 1 /\ y <= secular t (- m) /\ secular t p <= y.

Lemma shrunk_admissible y m p m' p' : inside_roots y m p -> 0 < m' -> 0 < p' ->
  lower * (1 + y) <= y * (shrink p p' + shrink m m') ->
  admissible ((m + m') / 2) ((p + p') / 2) y (shrink m m') (shrink p p').
Proof.
  intros (Hy & Hm & Hp & below & above) Hm' Hp' wide. pose proof (shrink_le p p' ltac:(lra)).
  repeat split; try lra.
  - eapply Rle_trans; [apply below|]. rewrite secular_negative by assumption.
    apply Rplus_le_compat; [|right; unfold shrink; field; lra].
    apply excited_le; auto. intros w e ? ?. set (mu := (m + m') / 2).
    replace (2 * mu - shrink m m') with (mu * mu / m) by (unfold mu, shrink; field; lra).
    assert (0 < mu) by (unfold mu; lra). apply div_le_div; [lra|nra|].
    replace (w * (e + mu * mu / m) * (e + m))
      with (w * ((e + mu) * (e + mu)) + w * e * (mu - m) ^ 2 / m) by (field; lra).
    enough (0 <= w * e * (mu - m) ^ 2 / m) by lra.
    apply le_div; [lra|]. pose proof (pow2_ge_0 (mu - m)). assert (0 < w * e) by nra. nra.
  - eapply Rle_trans; [|apply above]. rewrite secular_split by assumption.
    apply Rplus_le_compat; [|right; unfold shrink; field; lra].
    apply excited_le; auto. intros. apply div_le_div; nra.
Qed.

Lemma cell_sound y m p y' m' p' : inside_roots y m p -> inside_roots y' m' p' ->
  lower * (1 + y) <= y * (shrink p p' + shrink m m') ->
  lower * (1 + y') <= y' * (shrink p' p + shrink m' m) ->
  forall z, y < z <= y' -> gap_at_least t lower z.
Proof.
  intros inside inside' start finish z Hz.
  pose proof inside as (_ & ? & ? & _). pose proof inside' as (_ & ? & ? & _).
  apply shrunk_admissible in start, finish; try easy.
  rewrite (Rplus_comm m'), (Rplus_comm p') in finish.
  replace z with (mix ((z - y) / (y' - y)) y y') by (unfold mix; field; lra).
  eapply (admissible_sound ((m + m') / 2) ((p + p') / 2)); try lra.
  apply admissible_convex; eauto. split; [apply le_div|apply div_le]; lra.
Qed.

(** For small [y] the negative root alone is far enough from zero: [y m] grows as [y] falls. *)
Lemma early_sound y m p : inside_roots y m p -> lower * (1 + y) <= y * m ->
  forall z, 0 < z <= y -> gap_at_least t lower z.
Proof.
  intros (_ & Hm & _ & below & _) wide z Hz m' p' (Hm' & ? & root & _).
  assert (m <= m') by (apply Ropp_le_cancel, (secular_order t valid); lra).
  enough (m * secular t (- m) <= m' * z) by nra.
  rewrite <- root, !secular_negative, !Rmult_plus_distr_l by assumption.
  apply Rplus_le_compat; [|right; field; lra]. merge_sums. apply excited_le; auto.
  intros w e ? ?. assert (0 < w * e) by nra. unfold Rdiv. rewrite <- !Rmult_assoc.
  apply div_le_div; nra.
Qed.

(** For large [y] the positive root alone is. *)
Lemma late_sound y m p : inside_roots y m p -> lower * (1 + y) <= y * p ->
  forall z, y <= z -> gap_at_least t lower z.
Proof.
  intros (Hy & _ & Hp & _ & above) wide z Hz m' p' (? & ? & _ & ?).
  assert (p <= p') by (apply (secular_order t valid); lra).
  assert (lower <= p) by nra. assert (lower * (1 + z) <= z * p) by nra. nra.
Qed.

Lemma witness_sound upper y m p : 0 < y -> 0 < m -> 0 < p ->
  secular t (- m) <= y -> energy t 1 <= p \/ y <= secular t p ->
  y * (p + m) <= upper * (1 + y) -> gap_at_most t upper y.
Proof.
  intros ? ? ? ? beyond ? m' p' (? & ? & ? & ?).
  assert (m' <= m) by (apply Ropp_le_cancel, (secular_order t valid); lra).
  assert (p' <= p) by (destruct beyond; [|apply (secular_order t valid)]; lra). nra.
Qed.

End Table.
