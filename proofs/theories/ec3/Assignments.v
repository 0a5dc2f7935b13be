(** Sums over all assignments, in any order of the variables. *)

From Coq Require Export Permutation.
From LPQAOA Require Export Sums.
Local Open Scope Z_scope.

Definition zsum {A} (f : A -> Z) (l : list A) := fold_right (fun a total => f a + total) 0 l.
Definition total vs (f : assignment -> Z) := zsum f (assignments vs).
Definition sum_over v (f : assignment -> Z) x := f (assign v false x) + f (assign v true x).

Lemma zsum_ext {A} (f g : A -> Z) l : (forall a, f a = g a) -> zsum f l = zsum g l.
Proof. intros H. f_equal. now extensionality a. Qed.

Lemma zsum_scale {A} c (f : A -> Z) l : zsum (fun a => c * f a) l = c * zsum f l.
Proof. induction l; simpl; lia. Qed.

Lemma zsum_filter {A} p (f : A -> Z) l : zsum f (filter p l) = zsum (fun a => Z.b2z (p a) * f a) l.
Proof.
  induction l as [|a l IH]; [reflexivity|]. cbn.
  destruct (p a); cbn [fold_right Z.b2z]; unfold zsum in IH; lia.
Qed.

Lemma length_filter {A} p (l : list A) : Z.of_nat (length (filter p l)) = zsum (fun a => Z.b2z (p a)) l.
Proof.
  induction l as [|a l IH]; [reflexivity|]. cbn.
  destruct (p a); cbn [length Z.b2z]; unfold zsum in IH; lia.
Qed.

Lemma total_cons v vs f : total (v :: vs) f = total vs (sum_over v f).
Proof. unfold total, sum_over. simpl. induction (assignments vs); simpl; lia. Qed.

Lemma assign_same v b x : assign v b x v = b.
Proof. unfold assign. now rewrite Pos.eqb_refl. Qed.

Lemma assign_other v w b x : w <> v -> assign v b x w = x w.
Proof. unfold assign. now destruct (Pos.eqb_spec w v). Qed.

Lemma assign_commute v w a b x : v <> w -> assign v a (assign w b x) = assign w b (assign v a x).
Proof.
  intros. extensionality u. unfold assign. destruct (Pos.eqb_spec u v), (Pos.eqb_spec u w); congruence.
Qed.

Lemma total_permutation vs ws : Permutation vs ws -> forall f, total vs f = total ws f.
Proof.
  induction 1 as [|v ? ? _ IH|v w|]; intros f; rewrite ?total_cons; auto; [|congruence].
  destruct (Pos.eq_dec v w) as [->|other]; [reflexivity|]. apply zsum_ext. intros x.
  unfold sum_over. rewrite !(assign_commute v w) by assumption. lia.
Qed.

Lemma all_variables_distinct ec3 : NoDup (all_variables ec3).
Proof. apply FinFun.Injective_map_NoDup; [intros a b; lia|apply seq_NoDup]. Qed.
