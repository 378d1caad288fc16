#!/usr/bin/env escript
%%! +S 1:1 +sbwt none +sbwtdcpu none +sbwtdio none
%% An MME on Erlang/OTP's diameter application, which shares no code with the gateway.
%%
%%   escript mme.escript connect|listen PORT [CERTIFICATE KEY CA]
%%
%% It reports one emergency call, from floor 4, and then answers each Provide-Location from one floor higher.
%% It prints a line for each message, with the errors that its dictionary, slg.dia, finds there.
-module(mme).
-mode(compile).
-export([main/1, peer_up/3, peer_down/3, pick_peer/4, prepare_request/3, prepare_retransmit/3,
         handle_answer/4, handle_error/4, handle_request/3]).
-include_lib("diameter/include/diameter.hrl").

-define(ORIGIN, #{'Origin-Host' => "mme1.example.test", 'Origin-Realm' => "example.test"}).

main([Role, Port | Tls]) ->
    Dictionary = filename:join(filename:dirname(escript:script_name()), "slg.dia"),
    {ok, [Forms]} = diameter_make:codec({path, Dictionary}, [return, forms]),
    {ok, slg, Code} = compile:forms(Forms, [no_copt, no_ssa_opt]),
    {module, slg} = code:load_binary(slg, Dictionary, Code),
    persistent_term:put(floor, atomics:new(1, [])),
    ok = diameter:start(),
    ok = diameter:start_service(mme, maps:to_list(?ORIGIN) ++ [
        {'Vendor-Id', 0}, {'Product-Name', "mme"}, {'Supported-Vendor-Id', [10415]},
        {'Vendor-Specific-Application-Id', [[{'Vendor-Id', 10415}, {'Auth-Application-Id', [16777255]}]]},
        {decode_format, map}, {string_decode, false},
        {application, [{dictionary, diameter_gen_base_rfc6733}, {module, ?MODULE}]},
        {application, [{alias, slg}, {dictionary, slg}, {module, ?MODULE}, {answer_errors, callback}]}]),
    Transport = address(Role, list_to_integer(Port)) ++ tls(Tls),
    {ok, _} = diameter:add_transport(mme, {list_to_atom(Role), [{transport_config, Transport}]}),
    io:format("started~n"),
    report(),
    timer:sleep(infinity).

address("connect", Port) -> [{raddr, {127, 0, 0, 1}}, {rport, Port}];
address("listen", Port) -> [{ip, {127, 0, 0, 1}}, {port, Port}, {reuseaddr, true}].

tls([]) -> [];
tls([Certificate, Key, Ca]) ->
    {ok, _} = application:ensure_all_started(ssl),
    [{ssl_options, true}, {certfile, Certificate}, {keyfile, Key}, {cacertfile, Ca}, {verify, verify_peer},
     {server_name_indication, "localhost"}].

%% Again and again until there is a route to the gateway.
report() ->
    Request = (located(diameter:session_id("mme1.example.test"), 4))#{
        'Destination-Host' => "gmlc.example.test", 'Destination-Realm' => "example.test",
        'Location-Event' => 0, 'User-Name' => ["001010123456789"], 'IMEI' => ["49015420323751"],
        'MSISDN' => [<<16#21, 16#20, 16#55, 16#05, 16#21, 16#f3>>]},
    case diameter:call(mme, slg, ['LRR' | Request], [{timeout, 60000}]) of
        #diameter_packet{msg = ['LRA' | #{'Result-Code' := Result}], errors = Errors} ->
            io:format("LRA ~w errors ~w~n", [Result, Errors]);
        _ ->
            timer:sleep(50),
            report()
    end.

located(Session, Floor) ->
    Latitude = trunc(41.5 * (1 bsl 23) / 90),
    Longitude = floor(-88.25 * (1 bsl 24) / 360),
    Address = io_lib:format(
        "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:ue@example.test'><tuple id='t'><status>"
        "<geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>"
        "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'><country>US</country>"
        "<A3>Elmford</A3><RD>Alder</RD><HNO>12</HNO><FLR>~w</FLR><UNIT>B</UNIT></civicAddress>"
        "</location-info><usage-rules/><method>NEAD-DL2</method></geopriv></status></tuple></presence>", [Floor]),
    (?ORIGIN)#{
        'Session-Id' => Session, 'Auth-Session-State' => 1,
        'Location-Estimate' => [<<9:4, 0:4, Latitude:24, Longitude:24, (200 + 3 * Floor):16, 12, 8, 45, 3, 90>>],
        'Age-Of-Location-Estimate' => [0], 'ECGI' => [<<16#00f110:24, 16#abcd01:32>>],
        'Civic-Address' => [lists:flatten(Address)], 'Barometric-Pressure' => [101000 - 36 * Floor]}.

handle_request(#diameter_packet{msg = ['PLR' | Request], errors = Errors}, _, _) ->
    #{'Session-Id' := Session, 'User-Name' := [Imsi], 'LCS-Client-Type' := Client} = Request,
    io:format("PLR ~s client type ~w errors ~w~n", [Imsi, Client, Errors]),
    Floor = 4 + atomics:add_get(persistent_term:get(floor), 1, 1),
    {reply, ['PLA' | (located(Session, Floor))#{'Result-Code' => 2001}]}.

peer_up(_, _, State) -> State.
peer_down(_, _, State) -> io:format("peer down~n"), State.
pick_peer([Peer | _], _, _, _) -> {ok, Peer}.
prepare_request(Packet, _, _) -> {send, Packet}.
prepare_retransmit(Packet, _, _) -> {send, Packet}.
handle_answer(Packet, _, _, _) -> Packet.
handle_error(Reason, _, _, _) -> {error, Reason}.
