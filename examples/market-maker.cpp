// A market maker that uses the exchange's own protocols. It reads quotes and RFQs (the feed's name for RFRs) from both
// lines of the binary feed, and responds by FIX, through QuickFIX. It responds to the auctions that have enough edge,
// single-leg or complex, and keeps within a position limit. It cancels a response when a move in the market takes its
// edge away. Put your own pricer in `fairValue`.
//   g++ -std=c++14 -Wno-deprecated examples/market-maker.cpp -o market-maker -lquickfix -lpthread
//   cube-sandbox dictionary > dictionary.xml
//   cube-sandbox certify --pillar --suite market-maker -- ./market-maker dictionary.xml [MAX_POSITION]
#include <arpa/inet.h>
#include <poll.h>
#include <quickfix/Application.h>
#include <quickfix/Group.h>
#include <quickfix/MessageStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstring>
#include <iostream>
#include <map>
#include <mutex>
#include <sstream>
#include <vector>

using Clock = std::chrono::steady_clock;
using std::string;
using std::to_string;

// Prices are in ten-thousandths of a dollar, as on the feed.
const long MIN_EDGE = 200;
// After a sequence gap, how long to wait for the other line to bring the missing packet.
const auto GAP_WAIT = std::chrono::milliseconds(20);

static string variable(const char* name) {
  const char* value = std::getenv(name);
  if (!value) throw std::runtime_error(string("Set ") + name + ".");
  return value;
}

// A packet or a message of the feed. Integers are little-endian, and text is padded with NULs.
struct Bytes {
  string data;
  uint64_t number(size_t at, size_t length) const {
    uint64_t value = 0;
    while (length-- > 0) value = value << 8 | uint8_t(data.at(at + length));
    return value;
  }
  long price(size_t at) const { return int32_t(number(at, 4)); }
  string text(size_t at, size_t length) const { return data.substr(at, length).c_str(); }
};

struct Series {
  string root, maturity, strike;  // YYYYMMDD, and a decimal
  bool isCall = false;
  double mid = NAN;  // NaN with no two-sided market, which fails every test of edge
  long position = 0;
};

struct Leg {
  uint32_t series;
  long ratio;  // below zero if it is sold
};

// A GTX order that may still trade. Its legs have our own sides, and `pays` is the net price that we pay.
struct Response {
  std::vector<Leg> legs;
  long pays;
  std::vector<long> open;  // contracts, for each leg
  bool isPulled;
};

class MarketMaker : public FIX::NullApplication {
 public:
  std::atomic<bool> isDone{false};

  MarketMaker(FIX::SessionID session, long maxPosition) : session(session), maxPosition(maxPosition) {}

  // Runs on the feed's thread. QuickFIX has a lock of its own, so to avoid a deadlock we send only after releasing
  // ours.
  void onFeedMessage(const Bytes& message) {
    std::vector<FIX::Message> orders;
    {
      std::lock_guard<std::mutex> held(lock);
      switch (message.number(2, 2)) {
        case 50: mapSeries(message); break;
        case 60: mapStrategy(message); break;
        case 340: onQuote(message, orders); break;
        case 307: onRfq(message, orders); break;
      }
    }
    for (FIX::Message& order : orders) FIX::Session::sendToTarget(order, session);
  }

 private:
  const FIX::SessionID session;
  const long maxPosition;
  std::atomic<bool> isLoggedOn{false};
  std::mutex lock;
  // `series` and `strategies` are keyed by the feed's instrument index, and `live` by ClOrdID(11).
  std::map<uint32_t, Series> series;
  std::map<uint32_t, std::vector<Leg>> strategies;
  std::map<string, Response> live;

  void mapSeries(const Bytes& message) {
    Series& one = series[message.number(4, 4)];
    one.root = message.text(12, 6);
    one.maturity = "20" + message.text(36, 6);
    one.isCall = message.number(42, 1) == 1;
    one.strike = message.text(43, 10);
  }

  void mapStrategy(const Bytes& message) {
    std::vector<Leg> legs;
    for (size_t at = 13; legs.size() < message.number(11, 2); at += 8) {
      const long ratio = message.number(at + 4, 2);
      legs.push_back({uint32_t(message.number(at, 4)), message.text(at + 6, 1) == "B" ? ratio : -ratio});
    }
    strategies[message.number(4, 4)] = legs;
  }

  double fairValue(const std::vector<Leg>& legs) {
    double value = 0;
    for (const Leg& leg : legs) value += leg.ratio * series[leg.series].mid;
    return value;
  }

  bool hasEdge(const Response& response) { return fairValue(response.legs) - response.pays >= MIN_EDGE; }

  // The largest quantity that stays within the position limit, even if every live response on the same side fills too.
  long room(const std::vector<Leg>& legs) {
    long least = maxPosition * 2;
    for (const Leg& leg : legs) {
      long held = leg.ratio > 0 ? series[leg.series].position : -series[leg.series].position;
      for (const auto& entry : live) {
        const Response& other = entry.second;
        for (size_t place = 0; place < other.legs.size(); place++)
          if (other.legs[place].series == leg.series && other.legs[place].ratio * leg.ratio > 0) held += other.open[place];
      }
      least = std::min(least, (maxPosition - held) / std::abs(leg.ratio));
    }
    return least;
  }

  void onQuote(const Bytes& quote, std::vector<FIX::Message>& orders) {
    const auto quoted = series.find(quote.number(8, 4));
    if (quoted == series.end()) return;
    const bool isTwoSided = quote.number(20, 4) > 0 && quote.number(28, 4) > 0;
    quoted->second.mid = isTwoSided ? (quote.price(16) + quote.price(24)) / 2.0 : NAN;
    for (auto& entry : live) {
      if (!isLoggedOn || entry.second.isPulled || hasEdge(entry.second)) continue;
      entry.second.isPulled = true;
      orders.push_back(cancelOf(entry.first, entry.second));
    }
  }

  void onRfq(const Bytes& rfq, std::vector<FIX::Message>& orders) {
    // While we are logged out, QuickFIX would store the order and resend it later, long after its auction had ended.
    if (rfq.text(43, 1) != "O" || !isLoggedOn) return;
    const uint32_t index = rfq.number(12, 4);
    const long sign = rfq.text(20, 1) == "B" ? -1 : 1;
    const auto strategy = strategies.find(index);
    Response response{strategy == strategies.end() ? std::vector<Leg>{{index, 1}} : strategy->second};
    for (Leg& leg : response.legs) leg.ratio *= sign;
    response.pays = sign * rfq.price(27);
    const long quantity = std::min(long(rfq.number(23, 4)), room(response.legs));
    if (quantity < 1 || !hasEdge(response)) return;
    for (const Leg& leg : response.legs) response.open.push_back(quantity * std::abs(leg.ratio));
    const string auction = to_string(rfq.number(35, 8));
    live["R" + auction] = response;
    orders.push_back(orderOf("R" + auction, auction, response, quantity));
  }

  static string dollars(long price) {
    char text[32];
    std::snprintf(text, sizeof text, "%.2f", price / 10000.0);
    return text;
  }

  static FIX::Message messageOf(const char* type, const string& clOrdId) {
    FIX::Message message;
    message.getHeader().setField(35, type);
    message.getHeader().setField(115, "MMKR");  // OnBehalfOfCompID: our MPID
    message.getHeader().setField(50, "MM1");    // SenderSubID: our market maker's id
    message.setField(11, clOrdId);
    return message;
  }

  FIX::Message orderOf(const string& clOrdId, const string& auction, const Response& response, long quantity) {
    const bool isComplex = response.legs.size() > 1;
    FIX::Message order = messageOf(isComplex ? "AB" : "D", clOrdId);
    order.setField(38, to_string(quantity));
    order.setField(40, "2");   // OrdType: limit
    order.setField(59, "5");   // TimeInForce: GTX
    order.setField(204, "3");  // CustomerOrFirm: market maker
    // Without AuctionID(20041), a late response would join the next auction in the instrument.
    order.setField(20041, auction);
    FIX::Group tradingSession(386, 336);
    tradingSession.setField(336, "2");
    order.addGroup(tradingSession);
    if (isComplex) addLegs(order, response);
    else addSeries(order, response);
    return order;
  }

  void addSeries(FIX::Message& order, const Response& response) {
    const Leg& leg = response.legs[0];
    const Series& one = series[leg.series];
    order.setField(44, dollars(std::abs(response.pays)));
    order.setField(54, leg.ratio > 0 ? "1" : "2");
    order.setField(55, one.root);
    order.setField(77, "O");
    order.setField(167, "OPT");
    order.setField(200, one.maturity.substr(0, 6));
    order.setField(201, one.isCall ? "1" : "0");
    order.setField(202, one.strike);
    order.setField(205, one.maturity.substr(6));
  }

  void addLegs(FIX::Message& order, const Response& response) {
    order.setField(44, dollars(response.pays));
    order.setField(167, "MLEG");
    for (size_t place = 0; place < response.legs.size(); place++) {
      const Leg& leg = response.legs[place];
      const Series& one = series[leg.series];
      FIX::Group entry(555, 600);
      entry.setField(600, one.root);
      entry.setField(564, "O");
      entry.setField(608, one.isCall ? "OC" : "OP");
      entry.setField(611, one.maturity);
      entry.setField(612, one.strike);
      entry.setField(623, to_string(std::abs(leg.ratio)));
      entry.setField(624, leg.ratio > 0 ? "1" : "2");
      entry.setField(654, to_string(place + 1));
      order.addGroup(entry);
    }
  }

  FIX::Message cancelOf(const string& clOrdId, const Response& response) {
    FIX::Message cancel = messageOf("F", "C" + clOrdId);
    cancel.setField(41, clOrdId);
    if (response.legs.size() > 1) return cancel;
    cancel.setField(54, response.legs[0].ratio > 0 ? "1" : "2");
    cancel.setField(55, series[response.legs[0].series].root);
    return cancel;
  }

  // The callbacks below run on QuickFIX's thread. QuickFIX itself replies to Test Requests, asks for resends, and
  // reconnects.

  void onLogon(const FIX::SessionID&) override { isLoggedOn = true; }
  void onLogout(const FIX::SessionID&) override { isLoggedOn = false; }

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (message.getHeader().getField(35) != "A") return;
    message.setField(553, session.getSenderCompID());
    message.setField(554, variable("CUBE_FIX_PASSWORD"));
  }

  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    const string type = message.getHeader().getField(35);
    if (type == "3" && message.isSetField(58)) std::cerr << "Reject: " << message.getField(58) << std::endl;
    if (type == "5") isDone = true;
  }

  void fromApp(const FIX::Message& report, const FIX::SessionID&) noexcept override {
    if (report.getHeader().getField(35) != "8") return;
    std::lock_guard<std::mutex> held(lock);
    const auto found = live.find(report.getField(report.isSetField(41) ? 41 : 11));
    if (found == live.end()) return;
    Response& response = found->second;
    const string type = report.getField(150);
    // R308 means that the auction had ended. That is normal, since an auction can end early at any moment.
    if (type == "8" && report.getField(58).substr(0, 4) != "R308") std::cerr << report.getField(58) << std::endl;
    if (type == "1" || type == "2") {
      // A complex order's fills come leg by leg.
      const size_t place = report.isSetField(654) ? std::stoul(report.getField(654)) - 1 : 0;
      const long contracts = std::stol(report.getField(32));
      series[response.legs[place].series].position += response.legs[place].ratio > 0 ? contracts : -contracts;
      response.open[place] -= contracts;
    }
    const bool isFilled = *std::max_element(response.open.begin(), response.open.end()) == 0;
    if (isFilled || type == "4" || type == "8") live.erase(found);
  }
};

// One channel of the feed, with A/B line arbitration: it takes each sequence number once, in order, from whichever line
// brings it first.
class Channel {
 public:
  explicit Channel(MarketMaker& reader) : reader(reader) {}

  void onPacket(const Bytes& packet) {
    if (packet.data.size() <= 16) return;  // a heartbeat
    // A reset (delivery flag 12) starts a new day. Its timestamp tells a new reset from the other line's copy of the
    // last.
    if (packet.number(2, 1) == 12 && packet.data.substr(16) != lastReset) {
      lastReset = packet.data.substr(16);
      next = 1;
      ahead.clear();
    }
    if (packet.number(4, 4) < next) return;
    if (ahead.empty()) gapSince = Clock::now();
    ahead[packet.number(4, 4)] = packet;
    takeInOrder();
  }

  // Skips a gap that is older than GAP_WAIT. Both lines have lost those messages, and the feed never resends.
  void giveUpOnGap() {
    if (ahead.empty() || Clock::now() - gapSince < GAP_WAIT) return;
    std::cerr << "Lost messages " << next << " to " << ahead.begin()->first - 1 << " of the feed" << std::endl;
    next = ahead.begin()->first;
    gapSince = Clock::now();
    takeInOrder();
  }

 private:
  MarketMaker& reader;
  uint64_t next = 1;
  string lastReset;
  std::map<uint64_t, Bytes> ahead;
  Clock::time_point gapSince;

  void takeInOrder() {
    for (; !ahead.empty() && ahead.begin()->first == next; ahead.erase(ahead.begin())) {
      const Bytes& packet = ahead.begin()->second;
      size_t at = 16;
      for (uint64_t left = packet.number(3, 1); left > 0; left--, next++, at += packet.number(at, 2))
        reader.onFeedMessage({packet.data.substr(at, packet.number(at, 2))});
    }
  }
};

// Opens a UDP socket on `destination`, which is ADDRESS:PORT, and joins the group if the address is multicast.
static int listenTo(const string& destination) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_port = htons(std::stoi(destination.substr(destination.find(':') + 1)));
  address.sin_addr.s_addr = inet_addr(destination.substr(0, destination.find(':')).c_str());
  const int line = socket(AF_INET, SOCK_DGRAM, 0);
  const ip_mreq group{address.sin_addr, {htonl(INADDR_ANY)}};
  const bool isMulticast = IN_MULTICAST(ntohl(address.sin_addr.s_addr));
  if (bind(line, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 ||
      (isMulticast && setsockopt(line, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group, sizeof group) != 0))
    throw std::runtime_error("Cannot listen to " + destination + ": " + std::strerror(errno));
  return line;
}

// Each certification has a new login, so `main` keeps sequence numbers in memory. For a login that you reuse, use a
// FileStore.
static FIX::SessionSettings settingsWith(const string& dictionary) {
  std::stringstream text;
  text << "[SESSION]\nConnectionType=initiator\nBeginString=FIX.4.2\nTargetCompID=AMXO\nHeartBtInt=30\n"
       << "StartTime=00:00:00\nEndTime=00:00:00\nSocketNodelay=Y\nDataDictionary=" << dictionary
       << "\nSenderCompID=" << variable("CUBE_FIX_SENDER") << "\nSocketConnectHost=" << variable("CUBE_FIX_HOST")
       << "\nSocketConnectPort=" << variable("CUBE_FIX_PORT") << "\n[DEFAULT]\nReconnectInterval=1\n";
  return FIX::SessionSettings(text);
}

int main(int argc, char** argv) try {
  if (argc < 2) throw std::runtime_error("Usage: market-maker DICTIONARY [MAX_POSITION]");
  const FIX::SessionSettings settings = settingsWith(argv[1]);
  MarketMaker marketMaker(*settings.getSessions().begin(), argc > 2 ? std::stol(argv[2]) : 500);

  // The start of day follows the Logon at once, so open the feed's sockets first. The Top channel is read before
  // Complex, since its quotes are needed to price strategies.
  Channel top(marketMaker), complex(marketMaker);
  std::vector<pollfd> lines;
  std::vector<Channel*> channels;
  for (const auto& channel : {std::make_pair("CUBE_FEED_TOP", &top), std::make_pair("CUBE_FEED_COMPLEX", &complex)}) {
    std::stringstream destinations(variable(channel.first));
    for (string destination; std::getline(destinations, destination, ',');) {
      lines.push_back({listenTo(destination), POLLIN, 0});
      channels.push_back(channel.second);
    }
  }

  FIX::MemoryStoreFactory store;
  FIX::SocketInitiator initiator(marketMaker, store, settings);
  initiator.start();
  while (!marketMaker.isDone) {
    poll(lines.data(), lines.size(), GAP_WAIT.count());
    char packet[1500];
    for (size_t line = 0; line < lines.size(); line++)
      for (ssize_t size; (size = recv(lines[line].fd, packet, sizeof packet, MSG_DONTWAIT)) >= 0;)
        channels[line]->onPacket({string(packet, size)});
    top.giveUpOnGap();
    complex.giveUpOnGap();
  }
  initiator.stop();
} catch (const std::exception& error) {
  std::cerr << error.what() << std::endl;
  return 1;
}
