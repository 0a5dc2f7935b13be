(** The counter's polynomials add and multiply as their values do, and the values fix them. *)

From Bignums Require Import BigN.
From LPQAOA Require Import Assignments Counter.
Local Open Scope Z_scope.

Fixpoint evaluate X p : Z :=
  match p with Zero => 0 | Shift p => X * evaluate X p | Term c p => BigN.to_Z c + X * evaluate X p end.

Lemma evaluate_plus X p : forall q, evaluate X (plus p q) = evaluate X p + evaluate X q.
Proof. induction p; intros [|q|d q]; cbn [plus evaluate]; rewrite ?IHp, ?BigN.spec_add; ring. Qed.

Lemma evaluate_multiple X c p : evaluate X (multiple c p) = BigN.to_Z c * evaluate X p.
Proof. induction p; cbn [multiple evaluate]; rewrite ?IHp, ?BigN.spec_mul; ring. Qed.

Lemma evaluate_times X p q : evaluate X (times p q) = evaluate X p * evaluate X q.
Proof.
  induction p as [|p IH|c p IH]; cbn [times evaluate]; [reflexivity|rewrite IH; ring|].
  assert (general : evaluate X (plus (multiple c q) (Shift (times p q))) =
                    (BigN.to_Z c + X * evaluate X p) * evaluate X q).
  { rewrite evaluate_plus, evaluate_multiple. cbn [evaluate]. rewrite IH. ring. }
  destruct p; try exact general. rewrite BigN.spec_eqb. change (BigN.to_Z 1%bigN) with 1. cbn [evaluate].
  destruct (Z.eqb_spec (BigN.to_Z c) 1) as [->|]; rewrite ?evaluate_multiple; ring.
Qed.

Lemma evaluate_monomial X e : evaluate X (monomial e) = X ^ Z.of_nat e.
Proof.
  induction e; [cbn [monomial Nat.iter nat_rect evaluate]; change (BigN.to_Z 1%bigN) with 1; lia|].
  now rewrite Nat2Z.inj_succ, Z.pow_succ_r, <- IHe by lia.
Qed.

Lemma coefficient_plus p : forall q e, coefficient (plus p q) e = coefficient p e + coefficient q e.
Proof. induction p; intros [|q|d q] [|e]; cbn [plus coefficient]; rewrite ?IHp, ?BigN.spec_add; ring. Qed.

Lemma coefficient_monomial k : forall e, coefficient (monomial k) e = Z.b2z (k =? e)%nat.
Proof. induction k; intros [|e]; try reflexivity. apply IHk. Qed.

Definition higher p := match p with Zero => Zero | Shift p | Term _ p => p end.

(** The constant terms differ by a multiple of every [X], so they are equal; then divide by [X]. *)
Lemma values_fix_coefficients e : forall p q,
  (forall X, 0 < X -> evaluate X p = evaluate X q) -> coefficient p e = coefficient q e.
Proof.
  assert (horner : forall X p, evaluate X p = coefficient p 0 + X * evaluate X (higher p))
    by (intros X []; cbn [evaluate coefficient higher]; ring).
  assert (constant : forall p q,
    (forall X, 0 < X -> evaluate X p = evaluate X q) -> coefficient p 0 = coefficient q 0).
  { intros p q same. set (X := Z.abs (coefficient p 0 - coefficient q 0) + 1).
    specialize (same X ltac:(lia)). rewrite (horner X p), (horner X q) in same.
    destruct (Z.lt_trichotomy (evaluate X (higher p)) (evaluate X (higher q))) as [?|[?|?]]; nia. }
  induction e; intros p q same; [now apply constant|].
  assert (next : forall p, coefficient p (S e) = coefficient (higher p) e) by now intros [].
  rewrite !next. apply IHe. intros X HX. pose proof (same X HX) as H.
  rewrite (horner X p), (horner X q), (constant p q same) in H. nia.
Qed.

Lemma coefficients_count {A} (cost : A -> nat) l p :
  (forall X, 0 < X -> evaluate X p = zsum (fun a => X ^ Z.of_nat (cost a)) l) ->
  forall e, coefficient p e = Z.of_nat (length (filter (fun a => cost a =? e)%nat l)).
Proof.
  intros values e. rewrite length_filter.
  rewrite (values_fix_coefficients e p (fold_right (fun a => plus (monomial (cost a))) Zero l)).
  - clear. induction l; [reflexivity|]. cbn [fold_right].
    now rewrite coefficient_plus, coefficient_monomial, IHl.
  - intros X HX. rewrite values by assumption. clear. induction l; [reflexivity|]. cbn [fold_right].
    now rewrite evaluate_plus, evaluate_monomial, <- IHl.
Qed.
