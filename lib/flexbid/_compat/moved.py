"""Where the names of earlier releases are now. `flexbid.` is left off both sides."""

# A module that is gone, and the modules that together hold its names.
_MODULES: dict[str, tuple[str, ...]] = {
    "arena.flex.days": ("_compat.arena.days",),
    "data.readers.chiller_plant": ("data.readers._taiwan",),
    "data.readers.epsis": ("_compat.readers.epsis",),
    "data.readers.ercot": ("_compat.readers.ercot",),
    "data.readers.green_button": ("data.reading.formats.green_button",),
    "data.readers.nyiso": ("data.reading.formats.nyiso",),
    "data.readers.taipower_units": ("data.readers._taiwan",),
    "data.readers.taiwan_weather": ("data.readers._taiwan",),
    "report.paper_index": ("report.record",),
    "report.saving": ("_compat.background",),
    "studies.demand_bidding.datasets.factory": ("studies.demand_bidding._factory",),
    "studies.demand_bidding.datasets.marginal_cost": ("studies.demand_bidding.datasets.system",),
    "studies.demand_bidding.datasets.metered_events": (
        "studies.demand_bidding.datasets.customers",
    ),
    "studies.demand_bidding.datasets.taipei": ("studies.demand_bidding.datasets.records",),
    "studies.demand_bidding.reporting.beyond": ("_compat.demand_bidding.beyond",),
    "studies.demand_bidding.reporting.load_figures": ("studies.demand_bidding.reporting.figures",),
    "studies.demand_bidding.reporting.published": ("_compat.demand_bidding.published",),
    "studies.demand_bidding.reporting.result_figures": (
        "_compat.demand_bidding.figures",
        "studies.demand_bidding.reporting.figures",
    ),
    "studies.demand_bidding.reporting.summary": ("_compat.demand_bidding.summary",),
    "studies.demand_bidding.reporting.version_0_1": ("_compat.demand_bidding.version_0_1",),
    "studies.equivalent_rival.reporting.findings": ("studies.equivalent_rival.reporting.prose",),
    "studies.equivalent_rival.reporting.history": ("_compat.equivalent_rival.reporting",),
    "studies.equivalent_rival.reporting.network_figure": (
        "studies.equivalent_rival.reporting.figures",
    ),
    "studies.equivalent_rival.reporting.summaries": (
        "_compat.equivalent_rival.prose",
        "studies.equivalent_rival._summaries",
        "studies.equivalent_rival.reporting.labels",
        "studies.equivalent_rival.results",
    ),
    "studies.equivalent_rival.reporting.versus": ("_compat.equivalent_rival.reporting",),
    "studies.inverse_bid.datasets.stand_ins": ("studies.inverse_bid.datasets",),
    "studies.inverse_bid.reporting.results": (
        "studies.inverse_bid.reporting.labels",
        "studies.inverse_bid.results",
    ),
    "studies.inverse_bid.reporting.sections": ("_compat.inverse_bid.sections",),
    "studies.inverse_bid.ticks": ("studies.inverse_bid.bid",),
    "studies.storage_dqn.reporting.results": (
        "studies.storage_dqn.reporting.labels",
        "studies.storage_dqn.results",
    ),
    "studies.storage_dqn.reporting.show": ("_compat.storage_dqn.show",),
    "studies.two_level.published": ("studies.two_level.printed_tables",),
    "studies.two_level.reporting.agent_figures": (
        "_compat.two_level.figures",
        "studies.two_level.reporting.figures.agents",
        "studies.two_level.reporting.figures.bids",
    ),
    "studies.two_level.reporting.forecast_figures": (
        "studies.two_level.reporting.figures.forecasts",
    ),
    "studies.two_level.reporting.sections": ("_compat.two_level.sections",),
}

# By the module that had it: a name that has left, and its `module` or `module:new_name`.
_NAMES: dict[str, dict[str, str]] = {
    "studies.inverse_bid.next_day": {"propose": "_compat.tomorrow.papers:propose_complex"},
    "studies.two_level.next_day": {"propose": "_compat.tomorrow.papers:propose_quantities"},
    "tomorrow.assembly": {
        "by_bidder": "_compat.tomorrow.history",
        "completed": "_compat.tomorrow.papers",
    },
    "tomorrow.history": {
        **dict.fromkeys(
            ("BACKTEST_DAYS", "History", "gather_portfolio"), "_compat.tomorrow.history"
        ),
        "gather": "_compat.tomorrow.papers",
    },
    "tomorrow.proposal": {"check_folder": "_compat.tomorrow.history"},
    "arena.datasets": {"as_portfolio": "arena.portfolio"},
    "arena.result": dict.fromkeys(
        ("FEWEST_DAYS_FOR_AN_INTERVAL", "RESAMPLES", "ratio_interval", "resampled_days"),
        "arena._scores",
    ),
    "data.download": {"Downloader": "_compat.download", "UnavailableError": "errors"},
    "data.readers.dataport": dict.fromkeys(("TIMEZONE", "read"), "data.reading.formats.dataport"),
    "data.readers.taipower": {"read": "data.reading.formats.taipower"},
    "data.reading.cells": {"without_footers": "data.reading._footers"},
    "data.reading.plain": {"NAME": "_compat.readers:PLAIN_NAME"},
    "data.reading.request": dict.fromkeys(
        ("find_column", "names_like", "names_with", "words"), "data.reading._names"
    ),
    "data.reading.samples": {
        "ZoneFilter": "data.reading.rows",
        "dated_rows": "data.reading._footers",
        "value_column": "_compat.readers",
    },
    "parallel.workers": dict.fromkeys(
        ("are_in_use", "in_background", "warm_up"), "_compat.background"
    ),
    "pipeline.get_data": dict.fromkeys(("code_hash", "own_bidders_hash"), "_compat.pipeline"),
    "report.blocks": {"embed_figures": "_compat.background"},
    "report.claims": dict.fromkeys(("LARGEST_CONSISTENT_FACTOR", "ratios"), "_compat.report"),
    "report.markdown": {"literal": "report.wording"},
    "report.page": {"draft_folder": "report.drafts"},
    "studies.demand_bidding.auction": {"auction_results": "_compat.demand_bidding.method"},
    "studies.demand_bidding.forecasts": {"forecast": "_compat.demand_bidding.method"},
    "studies.demand_bidding.networks": {
        "Network": "studies.demand_bidding.networks:FeedForwardNet",
        "train_network": "_compat.demand_bidding.method",
    },
    "studies.demand_bidding.preferences": {"modelled_corrections": "_compat.demand_bidding.method"},
    "studies.demand_bidding.reporting.figures": dict.fromkeys(
        ("contract", "scenarios"), "_compat.demand_bidding.figures"
    ),
    "studies.demand_bidding.reporting.labels": {"BONUS_ONLY": "_compat.demand_bidding.version_0_1"},
    "studies.demand_bidding.reporting.prose": {
        **dict.fromkeys(
            ("auction", "networks", "risk_aware"), "_compat.demand_bidding.version_0_1"
        ),
        **dict.fromkeys(
            (
                *("auction_aware", "basis", "chosen_shares", "commission"),
                *("correction", "drift", "error_tolerance", "factory"),
                *("fixed_share_on_events", "hardware", "inflation", "measured"),
                *("metered_contracts", "minimum", "overpromise", "periods"),
                *("pools", "price_bias", "savings", "scenarios", "training"),
            ),
            "_compat.demand_bidding.version_0_2",
        ),
    },
    "studies.demand_bidding.reporting.published": dict.fromkeys(
        ("correction", "profit"), "_compat.demand_bidding.beyond"
    ),
    "studies.demand_bidding.reporting.summary": dict.fromkeys(
        ("conclusion", "findings", "main_result"), "studies.demand_bidding.reporting.prose"
    ),
    "studies.demand_bidding.reporting.tables": {
        "forecast_errors": "_compat.demand_bidding.version_0_1"
    },
    "studies.demand_bidding.reporting.verdicts": dict.fromkeys(
        ("judge_households", "judge_risk", "judge_scenarios", "record_metrics"),
        "_compat.demand_bidding.version_0_1",
    ),
    "studies.demand_bidding.results": {"factory_histories": "_compat.demand_bidding.method"},
    "studies.equivalent_rival.clearing": {"stack": "_compat.equivalent_rival.experiments"},
    "studies.equivalent_rival.datasets": {"grid_of": "studies.equivalent_rival.network"},
    "studies.equivalent_rival.experiments.bidding": {
        "with_market_power": "_compat.equivalent_rival.experiments"
    },
    "studies.equivalent_rival.experiments.illustrations": {
        "first_hour_in_three_markets": "_compat.equivalent_rival.experiments"
    },
    "studies.equivalent_rival.experiments.readings": {
        "reading_errors": "_compat.equivalent_rival.experiments"
    },
    "studies.equivalent_rival.experiments.trial": dict.fromkeys(
        ("over_trials", "run_trials"), "_compat.equivalent_rival.experiments"
    ),
    "studies.equivalent_rival.network": {"Network": "studies.equivalent_rival.network:Grid"},
    "studies.equivalent_rival.reporting.figures": {
        "day_of_bids": "_compat.equivalent_rival.reporting"
    },
    "studies.equivalent_rival.reporting.labels": {"span": "report.wording:limits"},
    "studies.equivalent_rival.reporting.prose": dict.fromkeys(
        (
            "accuracy",
            "adaptation",
            "arithmetic_errata",
            "bidding",
            "change_days",
            "congestion",
            "forecast_error",
            "q_learning",
            "q_learning_variants",
            "zero_start_accuracy",
        ),
        "_compat.equivalent_rival.prose",
    ),
    "studies.equivalent_rival.reporting.summaries": {"span": "report.wording:limits"},
    "studies.equivalent_rival.reporting.verdicts": {
        "implied_by_table3": "_compat.equivalent_rival.prose",
        "misread_profit": "_compat.equivalent_rival.prose",
        "record_metrics": "studies.equivalent_rival.reporting.metrics",
    },
    "studies.equivalent_rival.results": {"run_experiments": "_compat.equivalent_rival.experiments"},
    "studies.inverse_bid.backtest": dict.fromkeys(
        ("run_inv_at", "run_test", "validate"), "_compat.inverse_bid.method"
    ),
    "studies.inverse_bid.bid": {"make_bid": "studies.inverse_bid.bid:assemble_bid"},
    "studies.inverse_bid.hourly_lp": {"HourlyLp": "_compat.inverse_bid.method"},
    "studies.inverse_bid.normal_equations": {"NormalEquations": "_compat.inverse_bid.method"},
    "studies.inverse_bid.readings": dict.fromkeys(
        ("GIVEN_SETTINGS", "UNCORRECTED_LOAD", "WITHOUT_HOURS", "run_readings"),
        "_compat.inverse_bid.method",
    ),
    "studies.inverse_bid.reporting.prose": dict.fromkeys(
        ("baselines", "flexibility", "other_readings", "published", "versus_errors"),
        "_compat.inverse_bid.reporting",
    ),
    "studies.inverse_bid.reporting.tables": dict.fromkeys(
        ("at_papers_settings", "readings", "settings"), "_compat.inverse_bid.reporting"
    ),
    "studies.inverse_bid.reporting.verdicts": {
        "judge": "_compat.inverse_bid.reporting",
        "record_metrics": "studies.inverse_bid.reporting.metrics",
        "record_responses": "studies.inverse_bid.reporting.metrics",
    },
    "studies.inverse_bid.scores": {"compare": "_compat.inverse_bid.method"},
    "studies.storage_dqn.experiments": {"resettle": "_compat.storage_dqn.experiments"},
    "studies.storage_dqn.network": {"Network": "studies.storage_dqn.network:QNetwork"},
    "studies.storage_dqn.reporting.figures": dict.fromkeys(
        ("benefit_split", "overview"), "_compat.storage_dqn.figures"
    ),
    "studies.storage_dqn.reporting.prose": dict.fromkeys(
        (
            *("aggregator", "careful_charging", "findings", "gaming", "meter_baseline"),
            *("optimality", "peak_aware", "period", "realistic_rules", "switching"),
        ),
        "_compat.storage_dqn.prose",
    ),
    "studies.storage_dqn.reporting.verdicts": {
        "record_metrics": "studies.storage_dqn.reporting.metrics"
    },
    "studies.storage_dqn.results": {
        "label": "studies.storage_dqn.reporting.labels",
        "prepare_worker": "_compat.background",
    },
    "studies.two_level.bidding.backtest": {
        "Gate": "studies.two_level.bidding.backtest:BidInputs",
        **dict.fromkeys(("make_bids", "run_backtest"), "_compat.two_level.method"),
    },
    "studies.two_level.forecasting.day_ahead_models": {"forecast_days": "_compat.two_level.method"},
    "studies.two_level.forecasting.one_step": {"forecast_one_step": "_compat.two_level.method"},
    "studies.two_level.reporting.figures.bids": {"scenario_loads": "_compat.two_level.figures"},
    "studies.two_level.reporting.metrics": {"record_metrics": "_compat.two_level.reporting"},
    "studies.two_level.reporting.prose": dict.fromkeys(
        (
            *("agents_against_average", "anomalies", "backtest", "day_ahead", "newsvendor"),
            *("one_step", "pools_with_dearer_shortfall", "sampling", "table5", "uneven"),
        ),
        "_compat.two_level.prose",
    ),
    "studies.two_level.reporting.tables": {
        "peak_energy_kwh": "_compat.two_level.reporting",
        "potentials": "studies.two_level.agents.scenarios:potential_table",
        "scenario_rates": "studies.two_level.agents.scenarios:rate_table",
    },
    "studies.two_level.reporting.verdicts": dict.fromkeys(
        ("judge_agents", "judge_bids", "judge_scenario_shares", "record_metrics"),
        "_compat.two_level.reporting",
    ),
    "studies.two_level.results": {"prepare_worker": "_compat.background"},
}

MODULES = {f"flexbid.{old}": [f"flexbid.{new}" for new in homes] for old, homes in _MODULES.items()}
NAMES = {
    f"flexbid.{module}": {old: f"flexbid.{new}" for old, new in names.items()}
    for module, names in _NAMES.items()
}
