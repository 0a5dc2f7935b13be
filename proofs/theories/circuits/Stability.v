(** How an error in one stage's output grows through the later stages. *)

From LPQAOA Require Export Mixer.

Lemma rotate_preserves_inner n theta : preserves_inner n (rotate theta).
Proof.
  intros x y. apply csum_ext. intros i _. unfold rotate.
  transitivity (Cconj (cis (- theta i)) * cis (- theta i) * (Cconj (x i) * y i))%C.
  - by_components.
  - rewrite cis_conj_mult. ring.
Qed.

Lemma layers_preserve_inner n phi layers :
  normalized n phi -> preserves_inner n (run_layers n phi layers).
Proof.
  intros H. induction layers as [|l rest IH]; intros x y; simpl; [reflexivity|].
  now rewrite IH, mixer_preserves_inner, rotate_preserves_inner.
Qed.

Lemma stage_normalized n st x :
  valid_stage n st -> normalized n x -> normalized n (run_stage n st x).
Proof.
  destruct st; simpl; intros; apply preserves_normalized; auto using layers_preserve_inner.
Qed.

Lemma product_bound (error growth eps : nat -> R) m :
  error O = 0 -> (forall j, 0 <= growth j) ->
  (forall j, (j < m)%nat -> error (S j) <= growth j * error j + eps j) ->
  error m <= rsum m (fun j => eps j * rprod m (fun k => if (j <? k)%nat then growth k else 1)).
Proof.
  intros start positive. induction m; intros step; simpl; [lra|].
  eapply Rle_trans; [apply step; lia|]. apply Rplus_le_compat.
  - eapply Rle_trans; [apply Rmult_le_compat_l; [apply positive|apply IHm; auto]|].
    rewrite rsum_scale. apply rsum_le. intros j Hj. destruct (Nat.ltb_spec j m); [lra|lia].
  - assert (empty : forall r, (r <= m)%nat ->
      rprod r (fun k => if (m <? k)%nat then growth k else 1) = 1).
    { induction r; intros; simpl; [reflexivity|].
      rewrite IHr by lia. destruct (Nat.ltb_spec m r); [lia|ring]. }
    rewrite empty, Nat.ltb_irrefl by lia. lra.
Qed.

Section AnyBudget.
Variable size : R -> R.
Hypothesis size_bounds_chord : forall beta, chord beta <= size beta.

Lemma budget_nonneg st : 0 <= budget size st.
Proof.
  destruct st as [|layers]; simpl; [lra|]. induction layers as [|l]; simpl; [lra|].
  pose proof (size_bounds_chord (mixer_angle l)). pose proof (chord_nonneg (mixer_angle l)). lra.
Qed.

(** Change the reference in one layer at a time. *)
Lemma layers_difference n u v layers : normalized n u -> normalized n v ->
  forall x, normalized n x ->
  norm n (sub (run_layers n u layers x) (run_layers n v layers x)) <=
  budget size (Projector layers) * distance n u v.
Proof.
  intros Hu Hv. induction layers as [|l rest IH]; intros x Hx; simpl.
  - rewrite norm_sub_self. lra.
  - set (y := rotate (phase l) x). set (beta := mixer_angle l).
    assert (Hy : normalized n y) by (apply preserves_normalized; auto using rotate_preserves_inner).
    eapply Rle_trans; [apply (norm_triangle n _ (run_layers n u rest (mixer n v beta y)))|].
    rewrite Rmult_plus_distr_r. apply Rplus_le_compat.
    + rewrite preserves_difference, mixer_difference by now apply layers_preserve_inner.
      apply Rmult_le_compat; auto using chord_nonneg, norm_nonneg.
      eapply Rle_trans; [now apply projector_difference_le|].
      rewrite Hy, Rmult_1_r. now apply sine_le_distance.
    + apply IH, preserves_normalized; auto using mixer_preserves_inner.
Qed.

Lemma stage_lipschitz n st u v : valid_stage n st -> normalized n u -> normalized n v ->
  distance n (run_stage n st u) (run_stage n st v) <= (1 + budget size st) * distance n u v.
Proof.
  intros valid Hu Hv. destruct st as [U|layers]; cbn [run_stage].
  - unfold distance. rewrite valid. simpl. lra.
  - assert (unit : forall a b, normalized n a -> normalized n b ->
                   normalized n (run_layers n a layers b)).
    { intros. apply preserves_normalized; auto using layers_preserve_inner. }
    eapply Rle_trans; [apply (distance_triangle n _ (run_layers n u layers v)); auto|].
    rewrite Rmult_plus_distr_r. apply Rplus_le_compat.
    + unfold distance. rewrite layers_preserve_inner by assumption. lra.
    + eapply Rle_trans; [apply distance_le_norm; auto|now apply layers_difference].
Qed.

Lemma stable : stable_with size.
Proof.
  intros n m stages ideal eps [ideal_unit accurate] error growth.
  assert (unit : forall j, (j <= m)%nat -> normalized n (run_stages n stages (ideal O) j)).
  { induction j; intros; simpl; auto. apply stage_normalized; [now apply accurate|apply IHj; lia]. }
  assert (step : forall j, (j < m)%nat -> error (S j) <= growth j * error j + eps j).
  { intros j Hj. destruct (accurate j Hj) as [valid close]. assert (j <= m)%nat by lia.
    eapply Rle_trans.
    - apply (distance_triangle n _ (run_stage n (stages j) (ideal j))); auto using stage_normalized.
    - apply Rplus_le_compat; [apply stage_lipschitz|]; auto. }
  split; [assumption|]. apply product_bound; auto.
  - apply distance_self, ideal_unit. lia.
  - intros j. pose proof (budget_nonneg (stages j)). unfold growth. lra.
Qed.

End AnyBudget.

Theorem stability_sharp : stability_sharp_statement.
Proof. apply stable. intros. apply Rle_refl. Qed.

Theorem stability : stability_statement.
Proof. apply stable, chord_le_arc. Qed.
