(** Level reduction for a stage whose reference is not its input. *)

From LPQAOA Require Import Vectors.

Lemma csum_plus n f g : (csum n f + csum n g = csum n (fun i => f i + g i))%C.
Proof. induction n; simpl; [|rewrite <- IHn]; ring. Qed.

Lemma csum_indicator q k z (f : vector) :
  csum q (fun a => (if (k =? a)%nat then z else 0) * f a)%C = if (k <? q)%nat then (z * f k)%C else 0.
Proof.
  induction q; [reflexivity|]. cbn [csum]. rewrite IHq.
  destruct (Nat.ltb_spec k q), (Nat.ltb_spec k (S q)), (Nat.eqb_spec k q); subst; lia || by_components.
Qed.

Lemma csum_by_level n q level loss x y (f : vector) :
  (forall i, (i < n)%nat -> (level i < q)%nat) ->
  csum q (fun a => level_inner n level loss x y a * f a)%C =
  csum n (fun i => loss i * Cconj (x i) * y i * f (level i))%C.
Proof.
  unfold level_inner. induction n as [|k IH]; intros in_range; cbn [csum].
  - clear. induction q; cbn [csum]; [|rewrite IHq]; by_components.
  - pose proof (csum_indicator q (level k) (loss k * Cconj (x k) * y k)%C f) as last.
    rewrite (proj2 (Nat.ltb_lt _ _)) in last by auto.
    rewrite <- IH, <- last, csum_plus by auto. apply csum_ext. intros. ring.
Qed.

Section Levels.
Variables (n q : nat) (level : nat -> nat) (chi phi : vector).
Hypothesis in_range : forall i, (i < n)%nat -> (level i < q)%nat.

Let w := level_inner n level (fun _ => 1).
Definition combined (parts : vector * vector) : vector :=
  fun i => (fst parts (level i) * chi i + snd parts (level i) * phi i)%C.

Lemma overlap_by_level f u :
  inner n chi (combined (f, u)) = csum q (fun a => w chi chi a * f a + w chi phi a * u a)%C.
Proof.
  unfold w. rewrite <- csum_plus, !csum_by_level, csum_plus by assumption.
  apply csum_ext. intros. by_components.
Qed.

Lemma layers_by_level layers : forall f u,
  run_layers n chi (map (spread level) layers) (combined (f, u)) =
  combined (run_level_pairs q (w chi chi) (w chi phi) layers f u).
Proof.
  induction layers as [|l rest IH]; intros f u; simpl; [reflexivity|]. rewrite <- IH. f_equal.
  replace (rotate _ (combined (f, u))) with (combined (rotate (phase l) f, rotate (phase l) u))
    by by_entries.
  unfold mixer, project. rewrite overlap_by_level. by_entries.
Qed.

End Levels.

Theorem level_pair_reduction : level_pair_reduction_statement.
Proof.
  intros n q level chi phi layers loss f u in_range w v result dense.
  assert (state : dense = combined level chi phi (f, u)).
  { rewrite <- result. unfold w. rewrite <- layers_by_level by assumption.
    unfold dense. f_equal. by_entries. }
  rewrite state. split; [reflexivity|].
  assert (real_part : forall k z, rsum k (fun a => Re (z a)) = fst (csum k z))
    by (intros; now rewrite csum_components).
  unfold v. rewrite real_part, <- 2 csum_plus, !csum_by_level, !csum_plus, <- real_part by assumption.
  apply rsum_ext. intros. rewrite Cmod_sq. simpl. ring.
Qed.
