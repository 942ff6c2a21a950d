"""The headings of `--format table`. In English they are the column names."""

from aeronoise.cli.screen import worded
from noisecore.language import Message

CONTEXT = "column"

# Every column that a listing can show, so that it reaches the catalogues.
_NAMES = """
    action address aircraft_chance aircraft_type airline allowed asked background basis before
    beyond_scatter by calibrated certificate_until channel clock_offset_s compared_1 compared_2 confidence
    configured conflicts contact content corrected_time count counted coverage date day decided delay_s
    designator detail distance_m done drift_db duration effective_s end engine erased error estimated_lamax
    event_point event_time events excess exposure fault fault_since file fitted flags flight flight_sure
    flights flights_missed gap_minutes gaps group heard heard_share height_basis height_m helicopter
    humidity iata id in_force kind lacking laeq laeq_after laeq_before laeq_change laeq_gap_1 laeq_gap_2
    laeq_high laeq_low laeq_runup laeq_total laeq_unmatched laeq_valid laeq_verdict lamax lamax_after
    lamax_before lamax_change lamax_spread last_contact last_event lat lden left_out limit limit_name lnight
    log_error_s log_share lon matched_by mean_gap_1 mean_gap_2 measured_laeq measurements measurements_after
    measurements_before message method minutes month movement_time movements n65 n70 name names night note
    notes operation origin pad period point position possible precipitation presumed provisional queue read
    reason reason_code reason_codes received reference refused registration repeated reported route
    runner_up runup_basis runup_group runway sel settle slant_m source speed_ms spread_s stake start state
    status stored subject supersonic temperature_c text time track_share tracked_flights tracked_share type
    uncertainty unchecked unconfirmed unmatched unmatched_share used usual_delay_s valid_coverage value
    values verdict violations wind_direction wind_ms window withdrawn
    accuracy aircraft decisions others second_flight sound_chance sound_reason
    change duration_before level sel_before
    expires held_by what bytes kept
    complaints encrypted house key matched_address people place_unknown places postcode street town
    created expired role user via
    estimated_low estimated_high
    receiver segment power beta_deg phi_deg baseline_sel_db impedance_db duration_db installation_db
    lateral_attenuation_db noise_fraction_db start_of_roll_db noise_data approximate correction_db profile
    stage
    gate offset_m rule limit_m flight_time
    correction_lamax correction_sel predicted_lamax predicted_sel prediction_aircraft prediction_approximate
    prediction_basis
    approved approved_by attempts issued mail number queued recipient revision tried
    corrects disputed drafted entries entry first issued last mail number place replaces sent
"""
COLUMNS = tuple(_NAMES.split())


def heading(column: str) -> str:
    return worded(Message(column, {}, CONTEXT))
