(** Whatever the checker accepts is true of the spectrum. *)

From Coq Require Import ZArith Qreals.
From Bignums Require Import BigQ.
From LPQAOA Require Import Checker Cells.
Local Open Scope R_scope.

Definition value (x : bigQ) : R := Q2R (BigQ.to_Q x).

Lemma value_of_Q q : value (BigQ.of_Q q) = Q2R q.
Proof. apply Qeq_eqR, BigQ.spec_of_Q. Qed.
Lemma value_0 : value 0%bigQ = 0.
Proof. exact RMicromega.Q2R_0. Qed.
Lemma value_1 : value 1%bigQ = 1.
Proof. exact RMicromega.Q2R_1. Qed.
Lemma value_add x y : value (x + y)%bigQ = value x + value y.
Proof. unfold value. rewrite <- Q2R_plus. apply Qeq_eqR, BigQ.spec_add. Qed.
Lemma value_opp x : value (- x)%bigQ = - value x.
Proof. unfold value. rewrite <- Q2R_opp. apply Qeq_eqR, BigQ.spec_opp. Qed.
Lemma value_sub x y : value (x - y)%bigQ = value x - value y.
Proof. unfold value. rewrite <- Q2R_minus. apply Qeq_eqR, BigQ.spec_sub. Qed.
Lemma value_mul x y : value (x * y)%bigQ = value x * value y.
Proof. unfold value. rewrite <- Q2R_mult. apply Qeq_eqR, BigQ.spec_mul. Qed.

Lemma value_div x y : value (x / y)%bigQ = value x / value y.
Proof.
  unfold value. rewrite (Qeq_eqR _ _ (BigQ.spec_div x y)).
  destruct (Qeq_dec (BigQ.to_Q y) 0) as [zero|]; [|now apply Q2R_div].
  rewrite (Qeq_eqR _ _ zero), (Qeq_eqR _ 0), RMicromega.Q2R_0.
  - unfold Rdiv. rewrite Rinv_0. ring.
  - rewrite zero. apply Qmult_0_r.
Qed.

Lemma Q2R_integer z : Q2R (inject_Z z) = IZR z.
Proof. unfold Q2R. simpl. field. Qed.

#[local] Hint Rewrite value_of_Q value_0 value_1 value_add value_opp value_sub value_mul value_div
  Q2R_integer : value.

Lemma at_most_sound x y : at_most x y = true -> value x <= value y.
Proof.
  unfold at_most. rewrite BigQ.spec_compare. intros H. apply Qle_Rle, Qle_alt.
  intros greater. now rewrite greater in H.
Qed.

Lemma less_sound x y : less x y = true -> value x < value y.
Proof.
  unfold less. rewrite BigQ.spec_compare. intros H. apply Qlt_Rlt, Qlt_alt.
  now destruct (_ ?= _)%Q.
Qed.

Lemma floor_le x : value (floor x) <= value x.
Proof.
  destruct x as [z|n d]; [apply Rle_refl|]. apply Qle_Rle. unfold floor, BigQ.to_Q.
  rewrite BigZ.spec_div, BigN.spec_eqb. change (BigZ.to_Z (BigZ.Pos d)) with (BigN.to_Z d).
  change (BigN.to_Z BigN.zero) with 0%Z. pose proof (BigN.spec_pos d).
  destruct (Z.eqb_spec (BigN.to_Z d) 0) as [->|].
  - rewrite Zdiv_0_r. apply Qle_refl.
  - unfold Qle. cbn [Qnum Qden]. rewrite Z2Pos.id by lia.
    pose proof (Z.mul_div_le (BigZ.to_Z n) (BigN.to_Z d)). lia.
Qed.

Ltac read_checks :=
  repeat match goal with
  | H : (_ && _)%bool = true |- _ => apply andb_prop in H as [? ?]
  | H : (_ || _)%bool = true |- _ => apply Bool.orb_prop in H as [H|H]
  | H : at_most _ _ = true |- _ => apply at_most_sound in H; autorewrite with value in H
  | H : less _ _ = true |- _ => apply less_sound in H; autorewrite with value in H
  end.

Definition list_sum (f : R -> R -> R) (levels : list (bigQ * bigQ)) :=
  fold_right (fun l total => f (value (fst l)) (value (snd l)) + total) 0 levels.

Section Table.
Variables (t : table) (unit w0 e1 lower upper : bigQ) (levels : list (bigQ * bigQ)).
Hypotheses (valid : valid_table t) (unit_pos : 0 < value unit) (lower_nonneg : 0 <= value lower)
  (same_ground : value w0 = weight t 0) (same_first : value e1 = energy t 1)
  (same_levels : forall f, excited t f = list_sum f levels).

Lemma sum_down_le f g : (forall w e, value (f w e) = g (value w) (value e)) ->
  value (sum_down unit levels f) <= excited t g.
Proof.
  intros same. rewrite same_levels. unfold sum_down, list_sum. rewrite value_div.
  apply div_le; [assumption|]. clear same_levels.
  induction levels as [|l rest IH]; cbn [fold_right]; [rewrite value_0; lra|].
  pose proof (floor_le (unit * f (fst l) (snd l))%bigQ) as H.
  rewrite value_mul, same in H. rewrite value_add. lra.
Qed.

Lemma sum_up_ge f g : (forall w e, value (f w e) = g (value w) (value e)) ->
  excited t g <= value (sum_up unit levels f).
Proof.
  intros same. unfold sum_up. rewrite value_opp.
  enough (value (sum_down unit levels (fun w e => - f w e)%bigQ) <= -1 * excited t g) by lra.
  rewrite excited_scale. apply sum_down_le. intros. rewrite value_opp, same. ring.
Qed.

Lemma secular_down_le x : value (secular_down unit w0 levels x) <= secular t (value x).
Proof.
  unfold secular_down. rewrite secular_split, value_sub, value_div, same_ground by assumption.
  apply Rplus_le_compat_r, sum_down_le. intros. now rewrite value_div, value_sub.
Qed.

Lemma secular_up_ge x : secular t (value x) <= value (secular_up unit w0 levels x).
Proof.
  unfold secular_up. rewrite secular_split, value_sub, value_div, same_ground by assumption.
  apply Rplus_le_compat_r, sum_up_ge. intros. now rewrite value_div, value_sub.
Qed.

Lemma check_witness_sound a : check_witness unit w0 e1 upper levels a = true ->
  0 < Q2R (ratio a) /\ gap_at_most t (value upper) (Q2R (ratio a)).
Proof.
  generalize (secular_up_ge (- BigQ.of_Q (below a))%bigQ) (secular_down_le (BigQ.of_Q (above a))).
  rewrite value_opp, !value_of_Q. unfold check_witness. intros. read_checks.
  all: split; [assumption|].
  all: apply witness_sound with (m := Q2R (below a)) (p := Q2R (above a)); auto; lra.
Qed.

Let inside a := inside_roots t (Q2R (ratio a)) (Q2R (below a)) (Q2R (above a)).

Lemma check_sample_sound a : check_sample unit w0 e1 levels a = true -> inside a.
Proof.
  generalize (secular_down_le (- BigQ.of_Q (below a))%bigQ) (secular_up_ge (BigQ.of_Q (above a))).
  rewrite value_opp, !value_of_Q. unfold check_sample, inside, inside_roots. intros. read_checks. lra.
Qed.

Lemma wide_enough_sound a apart : wide_enough lower a apart = true ->
  value lower * (1 + Q2R (ratio a)) <= Q2R (ratio a) * value apart.
Proof. unfold wide_enough. intros. now read_checks. Qed.

Lemma value_shrunk x x' : value (shrunk x x') = shrink (Q2R x) (Q2R x').
Proof. unfold shrunk. now autorewrite with value. Qed.

Lemma check_onward_sound rest : forall a, inside a ->
  check_onward unit w0 e1 lower levels a rest = true ->
  forall y, Q2R (ratio a) < y -> gap_at_least t (value lower) y.
Proof.
  induction rest as [|b rest IH]; cbn [check_onward]; intros a Ha H y beyond.
  - apply wide_enough_sound in H. rewrite value_of_Q in H.
    apply (late_sound t _ valid _ _ _ Ha H). lra.
  - rewrite !Bool.andb_true_iff in H. destruct H as [[[Hb forth] back] onward].
    apply check_sample_sound in Hb. destruct (Rle_lt_dec y (Q2R (ratio b))); [|now apply (IH b)].
    apply wide_enough_sound in forth, back. rewrite value_add, !value_shrunk in forth, back.
    now apply (cell_sound t _ valid lower_nonneg _ _ _ _ _ _ Ha Hb forth back).
Qed.

Lemma check_samples_sound samples : check_samples unit w0 e1 lower levels samples = true ->
  forall y, 0 < y -> gap_at_least t (value lower) y.
Proof.
  destruct samples as [|a rest]; [discriminate|]. unfold check_samples.
  rewrite !Bool.andb_true_iff. intros [[Ha early] onward] y Hy. apply check_sample_sound in Ha.
  destruct (Rle_lt_dec y (Q2R (ratio a))); [|now apply (check_onward_sound rest a)].
  apply wide_enough_sound in early. rewrite value_of_Q in early.
  now apply (early_sound t _ valid lower_nonneg _ _ _ Ha early).
Qed.

End Table.

Lemma check_evidence_sound t unit w0 e1 lower upper levels ev :
  valid_table t -> value w0 = weight t 0 -> value e1 = energy t 1 ->
  (forall f, excited t f = list_sum f levels) ->
  check_evidence unit w0 e1 lower upper levels ev = true ->
  minimum_gap_within t (value lower) (value upper).
Proof.
  unfold check_evidence. intros valid ground first same H. read_checks. split.
  - apply lower_bound_everywhere; auto; try lra. eapply check_samples_sound; eauto.
  - edestruct (check_witness_sound t unit w0 e1 upper levels); eauto using upper_bound_somewhere.
Qed.

Lemma rsum_over_list {A} (f : A -> R) default l :
  rsum (length l) (fun i => f (nth i l default)) = fold_right (fun a total => f a + total) 0 l.
Proof. induction l; [reflexivity|]. cbn [length]. rewrite rsum_shift. simpl. now rewrite IHl. Qed.

Lemma counts_give_weights rows : rows <> nil -> forallb (fun row => (0 <? snd row)%Z) rows = true ->
  let t := table_of rows in
  (forall i, (i < size t)%nat -> 0 < weight t i) /\ rsum (size t) (weight t) = 1.
Proof.
  intros nonempty positive. rewrite forallb_forall in positive. simpl.
  set (count i := IZR (snd (nth i rows (0%Q, 0%Z)))).
  assert (each : forall i, (i < length rows)%nat -> 0 < count i)
    by (intros; now apply IZR_lt, Z.ltb_lt, positive, nth_In).
  assert (total : IZR (total_count rows) = rsum (length rows) count).
  { unfold count. rewrite (rsum_over_list (fun row => IZR (snd row))). clear.
    induction rows; simpl; [reflexivity|]. now rewrite plus_IZR, IHrows. }
  assert (0 < IZR (total_count rows)).
  { rewrite total. apply rsum_pos; [destruct rows; simpl; [congruence|lia]|assumption]. }
  split; [intros; apply Rdiv_lt_0_compat; [now apply each|assumption]|].
  rewrite (rsum_ext _ _ (fun i => / IZR (total_count rows) * count i)) by (intros; apply Rmult_comm).
  rewrite <- rsum_scale, <- total. field. lra.
Qed.

Lemma check_rows_sound rows : check_rows rows = true -> valid_table (table_of rows).
Proof.
  destruct rows as [|[e0 c0] [|[e1 c1] rest]]; try discriminate. unfold check_rows.
  rewrite !Bool.andb_true_iff. intros [[[zero first] ordered] counts].
  split; [simpl; lia|]. split; [|split; [|split]].
  - apply Qeq_bool_eq, Qeq_eqR in zero. simpl. rewrite zero. apply RMicromega.Q2R_0.
  - now read_checks.
  - intros [|[|i]] Hi; simpl in *; [lia|lra|]. rewrite forallb_forall in ordered.
    rewrite <- !value_of_Q. apply at_most_sound, ordered, nth_In. lia.
  - now apply counts_give_weights.
Qed.

Lemma check_bounds_sound rows lower upper ev :
  check_bounds rows lower upper ev = true -> certified_gap rows lower upper.
Proof.
  unfold check_bounds. fold (total_count rows). intros H.
  apply andb_prop in H as [valid evidence].
  apply check_rows_sound in valid. split; [assumption|]. rewrite <- !value_of_Q.
  revert evidence. apply check_evidence_sound; cbn [fst]; autorewrite with value; auto.
  intros f. unfold excited, table_of. cbn [size weight energy]. generalize (total_count rows) as total.
  intros total. destruct rows as [|ground rest]; [reflexivity|].
  cbn [length nth tl]. replace (S (length rest) - 1)%nat with (length rest) by lia.
  rewrite (rsum_over_list (fun row => f (IZR (snd row) / IZR total) (Q2R (fst row)))). clear.
  unfold list_sum. induction rest as [|row rest IH]; cbn [map fold_right fst snd]; [reflexivity|].
  rewrite IH. now autorewrite with value.
Qed.

Theorem checker_sound rows lower upper ev :
  check rows lower upper ev = true -> certified_gap rows lower upper.
Proof. intros H. apply andb_prop in H as [_ H]. now apply check_bounds_sound with ev. Qed.
