import numpy as np
from scipy.special import expit, logit

import evsi_ps as ev
from evsi_ps.problems import medical


def test_net_benefit_against_the_papers_decision_tree():
    psa = ev.example(50)
    theta, wtp = psa.parameters, medical.WTP
    life, after_event = theta.life_left, theta.life_left * (1 + theta.u_after_event) / 2
    for strategy, ratio, side, price in [
        ("Standard care", 1, 0, 0),
        ("Treatment A", theta.odds_ratio_a, theta.p_side_effect_a, theta.price_a),
        ("Treatment B", theta.odds_ratio_b, theta.p_side_effect_b, theta.price_b),
    ]:
        event = expit(logit(theta.p_event) + np.log(ratio))
        tree = (
            side * event * (wtp * (after_event - theta.side_effect_loss) - theta.c_side_effect - theta.c_event)
            + side * (1 - event) * (wtp * (life - theta.side_effect_loss) - theta.c_side_effect)
            + (1 - side) * event * (wtp * after_event - theta.c_event)
            + (1 - side) * (1 - event) * wtp * life
        )
        np.testing.assert_allclose(psa.net_benefit(wtp)[strategy], tree - price)
