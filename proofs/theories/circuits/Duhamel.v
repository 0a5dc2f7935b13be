(** Two solutions of Schroedinger's equation part no faster than their generators differ. *)

From Coquelicot Require Import Hierarchy Derive ElemFct.
From LPQAOA Require Import Evolution Vectors.

Lemma hermitian_adjoint n H u v : hermitian n H -> inner n (act n H u) v = inner n u (act n H v).
Proof.
  intros symmetric. unfold inner, act.
  transitivity (csum n (fun i => csum n (fun j => Cconj (u j) * Cconj (H i j) * v i)%C)).
  { apply csum_ext. intros i _. generalize n as m.
    induction m as [|m IH]; simpl; [|rewrite <- IH]; by_components. }
  rewrite csum_swap. apply csum_ext. intros j Hj. rewrite csum_scale. apply csum_ext. intros i Hi.
  rewrite (symmetric i j) by assumption. ring.
Qed.

Lemma is_derive_Rmult (f g : R -> R) (t df dg : R) : is_derive f t df -> is_derive g t dg ->
  is_derive (fun t => f t * g t) t (df * g t + f t * dg).
Proof. rewrite !is_derive_Reals. apply derivable_pt_lim_mult. Qed.

Lemma is_derive_Rplus (f g : R -> R) (t df dg : R) : is_derive f t df -> is_derive g t dg ->
  is_derive (fun t => f t + g t) t (df + dg).
Proof. rewrite !is_derive_Reals. apply derivable_pt_lim_plus. Qed.

Lemma is_derive_Rminus (f g : R -> R) (t df dg : R) : is_derive f t df -> is_derive g t dg ->
  is_derive (fun t => f t - g t) t (df - dg).
Proof. rewrite !is_derive_Reals. apply derivable_pt_lim_minus. Qed.

Lemma is_derive_value (f : R -> R) (t d d' : R) : is_derive f t d -> d = d' -> is_derive f t d'.
Proof. now intros ? <-. Qed.

Lemma mean_value (f df : R -> R) K t : (forall s, is_derive f s (df s)) -> (forall s, Rabs (df s) <= K) ->
  Rabs (f t - f 0) <= K * Rabs t.
Proof.
  intros slope bounded. destruct (MVT_abs f df 0 t) as (s & -> & _); [intros;
    apply is_derive_Reals, slope|].
  rewrite Rminus_0_r. apply Rmult_le_compat_r; auto using Rabs_pos.
Qed.

Definition moves n (u : R -> vector) t (velocity : vector) := forall part i, is_part part -> (i < n)%nat ->
  is_derive (fun t => part (u t i)) t (part (velocity i)).

Lemma evolution_moves n H x t : moves n (fun t => evolution n H t x) t (generator n H (evolution n H t x)).
Proof. intros part i. apply schroedinger. Qed.

Lemma product_rule n u v t du dv part : moves n u t du -> moves n v t dv -> is_part part ->
  is_derive (fun t => part (inner n (u t) (v t))) t (part (inner n du (v t) + inner n (u t) dv)%C).
Proof.
  intros Hu Hv Hpart. unfold inner. induction n as [|n IH].
  - apply is_derive_value with 0; [apply (is_derive_const (part 0))|].
    destruct Hpart as [-> | ->]; simpl; ring.
  - specialize (IH ltac:(intros ? ? ? ?; apply Hu; auto) ltac:(intros ? ? ? ?; apply Hv; auto)).
    assert (product : forall p q, is_part p -> is_part q -> is_derive (fun t => p (u t n) * q (v t n)) t
      (p (du n) * q (v t n) + p (u t n) * q (dv n))).
    { intros. apply (is_derive_Rmult (fun t => p (u t n)) (fun t => q (v t n))); [apply Hu|apply Hv];
        auto. }
    assert (re : is_part fst) by now left. assert (im : is_part snd) by now right.
    destruct Hpart as [-> | ->]; (eapply is_derive_value; [eapply is_derive_ext|]).
    2: exact (is_derive_Rplus _ _ _ _ _ IH (is_derive_Rplus _ _ _ _ _ (product _ _ re re) (product _ _ im im))).
    4: exact (is_derive_Rplus _ _ _ _ _ IH (is_derive_Rminus _ _ _ _ _ (product _ _ re im) (product _ _ im re))).
    all: intros; simpl; ring.
Qed.

Lemma evolution_preserves_inner n H t : hermitian n H -> preserves_inner n (evolution n H t).
Proof.
  intros symmetric x y.
  enough (both : forall part, is_part part ->
    part (inner n (evolution n H t x) (evolution n H t y)) = part (inner n x y))
    by (apply injective_projections; apply both; unfold is_part; auto).
  intros part Hpart.
  assert (still : Rabs (part (inner n (evolution n H t x) (evolution n H t y)) -
                        part (inner n (evolution n H 0 x) (evolution n H 0 y))) <= 0 * Rabs t).
  { eapply (mean_value (fun t => part (inner n (evolution n H t x) (evolution n H t y))) (fun _ => 0)).
    - intros s. eapply is_derive_value; [apply product_rule; auto using evolution_moves|].
      unfold generator. expand. rewrite hermitian_adjoint by assumption.
      destruct Hpart as [-> | ->]; simpl; ring.
    - intros. rewrite Rabs_R0. lra. }
  rewrite !evolution_at_zero, Rmult_0_l in still. revert still. split_Rabs; lra.
Qed.

Theorem evolution_unitary : evolution_unitary_statement.
Proof. split; [intros; now apply evolution_converges|now apply evolution_preserves_inner]. Qed.

(** The root [g] has no derivative where it vanishes, so the mean value theorem is applied to
    [sqrt (g^2 + e^2)] for every [e > 0]. *)
Lemma root_growth (g df : R -> R) K t : 0 <= K -> g 0 = 0 -> (forall s, 0 <= g s) ->
  (forall s, is_derive (fun s => g s ^ 2) s (df s)) -> (forall s, Rabs (df s) <= 2 * K * g s) ->
  g t <= K * Rabs t.
Proof.
  intros HK start positive slope bounded. apply le_epsilon. intros e He.
  set (h s := sqrt (g s ^ 2 + e ^ 2)).
  assert (above : forall s, g s <= h s /\ 0 < h s).
  { intros s. split; [apply le_of_squares; [apply sqrt_pos|unfold h;
      rewrite pow2_sqrt]|apply sqrt_lt_R0]; nra. }
  assert (growth : Rabs (h t - h 0) <= K * Rabs t).
  { apply (mean_value h (fun s => (df s + 0) / (2 * h s))); intros s.
    - apply (is_derive_sqrt (fun s => g s ^ 2 + e ^ 2)); [|nra].
      apply is_derive_Rplus; [apply slope|apply is_derive_Reals, derivable_pt_lim_const].
    - destruct (above s). specialize (bounded s). unfold Rdiv.
      rewrite Rplus_0_r, Rabs_mult, Rabs_inv, (Rabs_pos_eq (2 * _)) by lra. apply div_le; nra. }
  replace (h 0) with e in growth.
  - destruct (above t). pose proof (Rle_abs (h t - e)). lra.
  - unfold h. rewrite start, <- (sqrt_pow2 e) at 1 by lra. f_equal. ring.
Qed.

Theorem duhamel_factor : duhamel_factor_statement.
Proof.
  intros n H H' c beta symmetric symmetric' close x.
  set (u t := evolution n H t x). set (v t := evolution n H' t x). set (w t := sub (u t) (v t)).
  set (push t := sub (act n H (v t)) (act n H' (v t))).
  assert (small : forall t, norm n (push t) <= c * norm n x).
  { intros t. rewrite <- (preserves_norm n _ x (evolution_preserves_inner n H' t symmetric')).
    apply close. }
  replace (Rabs beta * c * norm n x) with (c * norm n x * Rabs beta) by ring.
  apply (root_growth (fun t => norm n (w t)) (fun t => 2 * snd (inner n (w t) (push t)))).
  - eapply Rle_trans; [apply norm_nonneg|apply (small 0)].
  - unfold w, u, v. rewrite !evolution_at_zero. apply norm_sub_self.
  - intros. apply norm_nonneg.
  - intros t. assert (velocity : moves n w t (sub (generator n H (u t)) (generator n H' (v t)))).
    { intros part i Hpart Hi.
      pose proof (is_derive_Rminus _ _ _ _ _ (schroedinger n H x part t i Hpart Hi)
                                             (schroedinger n H' x part t i Hpart Hi)) as D.
      destruct Hpart as [-> | ->]; exact D. }
    apply is_derive_ext with (fun t => fst (inner n (w t) (w t))); [intros; now rewrite norm_sq|].
    eapply is_derive_value; [apply (product_rule _ _ _ _ _ _ fst velocity velocity); now left|].
    unfold w, push, generator. expand. rewrite !hermitian_adjoint by assumption.
    rewrite <- (hermitian_adjoint n H (v t) (u t)), (inner_swap n (u t) (act n H (v t))) by assumption.
    rewrite <- (hermitian_adjoint n H' (v t) (u t)), (inner_swap n (u t) (act n H' (v t))) by assumption.
    assert (real : forall G, hermitian n G -> snd (inner n (v t) (act n G (v t))) = 0).
    { intros G HG. pose proof (hermitian_adjoint n G (v t) (v t) HG) as E.
      rewrite inner_swap in E. apply (f_equal snd) in E. simpl in E. lra. }
    pose proof (real H symmetric). pose proof (real H' symmetric'). simpl. lra.
  - intros t. rewrite Rabs_mult, (Rabs_pos_eq 2) by lra.
    pose proof (Rle_trans _ _ _ (Rmax_r _ _) (Rmax_Cmod (inner n (w t) (push t)))).
    pose proof (cauchy_schwarz n (w t) (push t)). pose proof (norm_nonneg n (w t)).
    specialize (small t). nra.
Qed.

Lemma circuit_preserves_inner n H cost angles :
  hermitian n H -> hermitian n cost -> preserves_inner n (circuit n H cost angles).
Proof.
  intros ? ?. induction angles as [|[gamma beta] rest IH]; intros x y; simpl; [reflexivity|].
  now rewrite IH, !evolution_preserves_inner.
Qed.

(** Change the generator in one layer at a time. *)
Theorem duhamel_layers : duhamel_layers_statement.
Proof.
  intros n H H' cost c angles symmetric symmetric' real_cost close.
  induction angles as [|[gamma beta] rest IH]; intros x; simpl; [rewrite norm_sub_self; lra|].
  set (y := evolution n cost gamma x).
  assert (same : norm n y = norm n x) by now apply preserves_norm, evolution_preserves_inner.
  eapply Rle_trans; [apply (norm_triangle n _ (circuit n H cost rest (evolution n H' beta y)))|].
  rewrite preserves_difference by now apply circuit_preserves_inner.
  pose proof (duhamel_factor n H H' c beta symmetric symmetric' close y) as first.
  specialize (IH (evolution n H' beta y)).
  rewrite (preserves_norm n (evolution n H' beta)) in IH by now apply evolution_preserves_inner.
  rewrite same in *. lra.
Qed.
