//! The paper's seeds give the paper's instances and starting angles.

use lpqaoa::formats::read_protocol;
use lpqaoa::model::{Cost, Target};
use lpqaoa::problems::bcst::{self, Bcst, PAPER_REALIZATIONS};
use lpqaoa::problems::sbm::Sbm;
use lpqaoa::sim::{cost_values, target_positions};

use crate::support::data;

#[test]
fn bcst_has_the_papers_counts() {
    let bcst = Bcst::paper();
    let (conflict, quota) = (bcst.conflict().unwrap(), bcst.quota().unwrap());
    let both = Cost::sum([(1.0, &conflict), (1.0, &quota)]).unwrap();
    let zeros = |cost| {
        cost_values(bcst.space(), cost).unwrap().iter().filter(|&&value| value == 0.0).count()
    };
    assert_eq!(
        (bcst.space().dimension(), [&conflict, &quota, &both].map(zeros)),
        (759_375, [6570, 4530, 390])
    );
    // The paper skips seed 2026091102, whose optimum is not unique.
    let optima = |seed| {
        target_positions(
            bcst.space(),
            &Target::minimize(&bcst.objective(seed).unwrap()).subject_to(&both),
        )
        .unwrap()
        .len()
    };
    assert_eq!((PAPER_REALIZATIONS.map(optima), optima(2026091102)), ([1; 10], 2));
}

#[test]
fn bcst_has_the_authors_costs_and_starts() {
    let (ours, theirs) = (
        bcst::paper_protocol(2026091100, 0).unwrap(),
        read_protocol(data("protocols/bcst-lp-start0.toml")).unwrap(),
    );
    let firsts = [
        (-1.7000878104817914, 1.1807604735064787),
        (2.4818383075835806, 1.2986030142769183),
        (-2.7318936605653943, -2.1040251860808104),
    ];
    for ((ours, theirs), first) in ours.stages().iter().zip(theirs.stages()).zip(firsts) {
        assert_eq!(ours.phases()[0].terms(), theirs.phases()[0].terms());
        assert_eq!(ours.loss().cost().terms(), theirs.loss().cost().terms());
        assert_eq!((ours.starts()[0].gamma()[0], ours.starts()[0].beta()[0]), first);
    }
}

#[test]
fn sbm_has_the_authors_costs_and_their_mismatched_graph() {
    let (ours, theirs) = (Sbm::paper(100), read_protocol(data("protocols/sbm-100.toml")).unwrap());
    assert_eq!(
        [ours.coarse().terms(), ours.fine().terms()],
        [0, 1].map(|stage| theirs.stages()[stage].phases()[0].terms())
    );
    let control = Sbm::paper(108);
    let optimum = target_positions(theirs.space(), &Target::minimize(control.fine())).unwrap()[0];
    let coarse = cost_values(theirs.space(), control.coarse()).unwrap();
    assert_eq!(coarse.iter().filter(|&&value| value < coarse[optimum]).count(), 628);
}
